"""A plan or a design on a terminal."""

from collections.abc import Sequence

from tankframe.analyses.design.run import Design
from tankframe.analyses.plan.results import Plan
from tankframe.cli.views.calibration import show_alarms, show_rates
from tankframe.cli.views.screen import Screen
from tankframe.numerals import age_text, probability_text, sample_times
from tankframe.outputs.phrases import decisions
from tankframe.outputs.phrases.planning import (
    action_table,
    cost_sum,
    cost_verdict,
    plan_cautions,
    plate_table,
    purpose_text,
    savings,
    work_text,
)
from tankframe.outputs.units import Units


def show_plan(result: Plan, units: Units) -> None:
    screen = Screen()
    show_alarms(screen, result, units)
    for sentence in decisions.plan_verdict(result, units):
        screen.say(sentence, "bold" if result.feasible and not result.code_failures else "bold red")
    for sentence in plan_cautions(result, units):
        screen.say(sentence)
    if result.cost is None:
        return
    screen.say()
    if result.decisions:
        screen.say("Settled today", "bold")
    if result.actions:
        screen.show(action_table(result, units))
    else:
        screen.say("It has no action.")
    screen.say()
    if result.decisions:
        _show_decisions(screen, result, units)
    for sentence in (*decisions.cost_notes(result), *savings(result)):
        screen.say(sentence)
    screen.say()
    averaged = ", averaged over what surveys may find" if result.decisions else ""
    screen.say(f"The tank's failure probability under the plan, cumulative since the last repair{averaged}:")
    shown = {result.times[0], *(action.at for action in result.actions), result.times[-1]}
    curve = zip(result.times, result.system.before_action, result.system.failure_probability, strict=True)
    measured = bool(result.calibration)
    rows = [
        [age_text(time), *(probability_text(each, measured) for each in both)] for time, *both in curve if time in shown
    ]
    screen.table(["age", "before the action", "after"], rows, numbers=range(3))
    show_rates(screen, result, units)


def _show_decisions(screen: Screen, result: Plan, units: Units) -> None:
    for table in decisions.decision_tables(result, units):
        screen.show(table)
        screen.say()
    screen.say(decisions.HOW_TO_READ)
    screen.say()
    for sentence in decisions.survey_worth(result):
        screen.say(sentence)
    screen.say()


def show_design(result: Design, units: Units) -> None:
    screen = Screen()
    screen.say(cost_verdict(result, units), "bold" if result.feasible else "bold red")
    if result.cost is None or result.system is None:
        return
    screen.say()
    screen.show(plate_table(result, units))
    screen.say()
    if result.junction is not None:
        screen.say(f"The junction alone needs {units.thickness.plate(result.junction)} {units.thickness.name}.")
    screen.say(cost_sum(result))
    for sentence in savings(result):
        screen.say(sentence)
    screen.say()
    curve = dict(zip(result.times, result.system.failure_probability, strict=True))
    rows = [[age_text(time), probability_text(curve[time])] for time in sample_times(result.times)]
    screen.table(["age", "cumulative failure probability"], rows, numbers=range(2))


def schedule_rows(result: Plan) -> list[Sequence[object]]:
    header = ["age", "year", "action", "repairs", "cost", "called for by"]
    settled: list[Sequence[object]] = [
        [each.at, each.year, each.action, work_text(each), each.cost, purpose_text(each)] for each in result.actions
    ]
    if not result.decisions:
        return [header, *settled]
    # A decision's row is an alternative to the survey's own, and only such rows name an `element`.
    columns = result.table("decisions")
    added = [name for name in columns if name not in header]
    columns["called for by"] = [None] * len(columns["age"])
    alternatives = zip(*(columns[name] for name in (*header, *added)), strict=True)
    return [[*header, *added], *([*row, *[None] * len(added)] for row in settled), *alternatives]
