"""A comparison in words."""

from tankframe.analyses.compare.results import Comparison, Outcome
from tankframe.numerals import age_text, life_text, money_text
from tankframe.outputs.phrases.planning import standing, work_text
from tankframe.outputs.phrases.tables import Table
from tankframe.outputs.phrases.verdict import not_assessed
from tankframe.outputs.units import UNITS, Units
from tankframe.outputs.wording import Wording


def rule_table(result: Comparison) -> Table:
    def errors(outcome: Outcome) -> list[str]:
        error = outcome.error
        if error is None:
            return ["", "", "the reference"] if result.reference else []
        life = "-" if error.safe_life is None else f"{error.safe_life:+z.2f}"
        return [life, f"{error.probability:+z.1%}", error.direction]

    def life(outcome: Outcome) -> str:
        return "ended" if outcome.safe_life == outcome.times[0] else life_text(outcome.safe_life, outcome.times[-1])

    header = [
        result.varied,
        "safe life",
        "governs",
        *(["life\nerror", "largest\nq error", "side"] if result.reference else []),
    ]
    rows = [
        [name, life(each), result._titles.check(each.governing), *errors(each)] for name, each in result.rules.items()
    ]
    return Table(header, rows, (1, 3, 4))


def remedy_table(result: Comparison, units: Units) -> Table:
    rows = []
    for name, plan in ((name, each.plan) for name, each in result.rules.items() if each.plan):
        if not (plan.feasible and plan.cost):
            rows.append([name, standing(plan), "-", "-", "-", "-"])
            continue
        first = [each for each in plan.actions if each.at == plan.actions[0].at]
        when = "".join(age_text(each.at) + (f" ({each.year})" if each.year else "") for each in first[:1])
        what = "; ".join(work_text(each, result._titles, units) or result._titles.action(each.action) for each in first)
        amounts = [money_text(plan.cost.total), money_text(plan.cost.capacity)]
        rows.append([name, standing(plan), *amounts, when or "-", what or "none"])
    return Table(["remedy", "standing", "total", "of it, lost\ncapacity", "at age", "first action"], rows, (2, 3, 4))


def summary(result: Comparison) -> str:
    """What the comparison comes down to."""
    sentence = (
        Wording(UNITS["si"], result._titles)(result.summary) if result.varied != "preset" else _of_presets(result)
    )
    return f"Leaving aside what fails the code today: {sentence}" if result.code_failures else sentence


def _of_presets(result: Comparison) -> str:
    """A preset may share its name with a limit state, so only whole checks are put in words."""
    sentence = result.summary
    for check in sorted({each.governing for each in result.rules.values() if each.governing}, key=str, reverse=True):
        sentence = sentence.replace(str(check), result._titles.check(check))
    return sentence


def gaps(result: Comparison) -> list[str]:
    """What is not assessed, in the study or in any plan that is compared."""
    of_plans = {
        name: why for each in result.rules.values() if each.plan for name, why in each.plan.not_assessed.items()
    }
    return not_assessed({**result.not_assessed, **of_plans}, result._titles)


def code_verdict(result: Comparison) -> str:
    code = result.code_check
    if result.code_failures and code.passes:
        return "The tank FAILS the code today, as said above. These lives hold only once that is put right."
    basis = "the measured spots, and elsewhere at the mean rates," if result.calibration else "the mean rates"
    if code.safe_life is None:
        return f"The deterministic code check at {basis} passes up to the horizon."
    when = f"passes until age {life_text(code.safe_life, 0)}" if code.passes else "FAILS today"
    return f"The deterministic code check at {basis} {when} ({result._titles.check(code.governing)})."
