"""A comparison on a terminal."""

from tankframe.analyses.compare.results import Comparison
from tankframe.cli.views.calibration import show_alarms, show_rates
from tankframe.cli.views.screen import Screen
from tankframe.numerals import age_text, money_text, probability_text, sample_times
from tankframe.outputs.phrases.comparison import code_verdict, gaps, remedy_table, rule_table, summary
from tankframe.outputs.phrases.planning import plate_sizes, standing
from tankframe.outputs.units import Units
from tankframe.outputs.wording import Wording


def show_comparison(result: Comparison, units: Units) -> None:
    screen = Screen()
    show_alarms(screen, result, units)
    if any(each.plan or each.design for each in result.rules.values()):
        _show_costs(screen, result, units)
    else:
        _show_curves(screen, result)
    show_rates(screen, result, units)
    screen.say()
    for sentence in (summary(result), *gaps(result)):
        screen.say(sentence, "bold")


def _show_curves(screen: Screen, result: Comparison) -> None:
    screen.say(f"{result.tank}: the cumulative failure probability by age, for each {result.varied}", "bold")
    screen.say()
    measured = bool(result.calibration)
    curves = [dict(zip(each.times, each.failure_probability, strict=True)) for each in result.rules.values()]
    rows = [
        [age_text(time), *(probability_text(curve[time], measured) if time in curve else "-" for curve in curves)]
        for time in sample_times(sorted({time for curve in curves for time in curve}))
    ]
    screen.table(["age", *result.rules], rows, numbers=range(len(curves) + 1))
    screen.say()

    screen.show(rule_table(result))
    screen.say()
    screen.say(code_verdict(result))


def _show_costs(screen: Screen, result: Comparison, units: Units) -> None:
    screen.say(f"{result.tank}: the cost for each {result.varied}", "bold")
    screen.say()
    rows, reasons = [], []
    for name, each in result.rules.items():
        answer = each.plan or each.design
        assert answer is not None
        what = ""
        if each.plan:
            what = ", ".join(
                f"{age_text(action.at)} {result._titles.action(action.action)}" for action in each.plan.actions
            )
        elif each.design and each.design.courses:
            sizes = [(name, units.thickness.plate(size)) for name, size in plate_sizes(each.design).items()]
            count = len(each.design.courses)
            courses, others = " ".join(size for _, size in sizes[:count]), map(" ".join, sizes[count:])
            what = f"courses {courses}, {', '.join(others)} {units.thickness.name}"
        amounts = [money_text(answer.cost.risk), money_text(answer.cost.total)] if answer.cost else ["-", "-"]
        rows.append([name, standing(answer), *amounts, what])
        reasons += [f"{name}: {Wording(units, result._titles)(answer.reason or '')}"] * (not answer.feasible)
    if result.varied == "remedy":
        screen.show(remedy_table(result, units))
    else:
        screen.table([result.varied, "standing", "risk", "total", "answer"], rows, numbers=(2, 3))
    for reason in reasons:
        screen.say(reason)
