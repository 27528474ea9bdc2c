"""A comparison on a terminal."""

from tankframe.analysis.comparison import Comparison, Outcome
from tankframe.cli.views.screen import Screen
from tankframe.phrases import age_text, life_text, probability_text, sample_times


def show_comparison(result: Comparison) -> None:
    screen = Screen()
    screen.say(f"{result.tank}: the cumulative failure probability by age, for each {result.varied}", "bold")
    screen.say()
    curves = [dict(zip(each.times, each.failure_probability, strict=True)) for each in result.rules.values()]
    rows = [
        [age_text(time), *(probability_text(curve[time]) if time in curve else "-" for curve in curves)]
        for time in sample_times(sorted({time for curve in curves for time in curve}))
    ]
    screen.table(["age", *result.rules], rows, numbers=range(len(curves) + 1))
    screen.say()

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
    screen.table(header, rows, numbers=(1, 3, 4))
    screen.say()
    code = result.code_check
    if code.safe_life is None:
        screen.say("The deterministic code check at the mean rates passes up to the horizon.")
    else:
        when = f"passes until age {life_text(code.safe_life, 0)}" if code.passes else "FAILS today"
        screen.say(f"The deterministic code check at the mean rates {when} ({code.governing}).")
    screen.say(result.summary, "bold")
