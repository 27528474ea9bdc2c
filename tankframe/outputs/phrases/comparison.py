"""A comparison in words."""

from tankframe.analyses.outcomes import Comparison, Outcome
from tankframe.numerals import life_text, years_text
from tankframe.outputs.phrases.tables import Table


def rule_table(result: Comparison) -> Table:
    def errors(outcome: Outcome) -> list[str]:
        error = outcome.error
        if error is None:
            return ["", "", "the reference"] if result.reference else []
        life = "-" if error.safe_life is None else f"{error.safe_life:+z.2f}"
        return [life, f"{error.probability:+z.1%}", error.direction]

    header = [
        result.varied,
        "safe life",
        "governs",
        *(["life\nerror", "largest\nq error", "side"] if result.reference else []),
    ]
    rows = [
        [name, life_text(each.safe_life, each.times[-1]), str(each.governing), *errors(each)]
        for name, each in result.rules.items()
    ]
    return Table(header, rows, (1, 3, 4))


def code_verdict(result: Comparison) -> str:
    code = result.code_check
    if code.safe_life is None:
        return "The deterministic code check at the mean rates passes up to the horizon."
    when = f"passes until age {life_text(code.safe_life, 0)}" if code.passes else "FAILS today"
    return f"The deterministic code check at the mean rates {when} ({code.governing})."


def reference_caution(result: Comparison, life: float | None) -> str | None:
    """Said if the study's own rule gives the tank a longer `life` than the reference rule does."""
    true = result.rules[result.reference].safe_life if result.reference else None
    if true is None or (life is not None and life - true < 0.1):
        return None
    return (
        f"Counting all checks together (the rule '{result.reference}'), the safe life ends at age {years_text(true)}."
    )
