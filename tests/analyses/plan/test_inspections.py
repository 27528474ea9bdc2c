"""Plans keep a code's inspection intervals, and of equally cheap plans act later and less."""

import math
from itertools import product

import numpy as np
import pytest

import tankframe
from tankframe.analyses.plan.schedule_problem import ScheduleProblem
from tankframe.kernel.reliability import Reliability

THICKNESS = {"thickness_error": 0.2}
OUTSIDE = {"name": "outside", "repairs": {}, "fee": 100, "measures": {"courses": THICKNESS}}
INSIDE = {"name": "inside", "repairs": {"bottom": "partial"}, "fee": 900, "measures": {"bottom": THICKNESS}}
SHELL = {"name": "shell", "repairs": {"courses": "full"}}
FLOOR = {"name": "floor", "repairs": {"bottom": "full"}}


def tank(shell=0.01, pits=0.01, bottom=(), **settings):
    """Six years old, with no inspection on record. `shell` and `pits` are mean rates in mm/yr."""
    slow = {"distribution": "normal", "mean": 0.001, "sd": 0.0001}
    rates = {
        "shell": {"general": {"distribution": "normal", "mean": shell, "sd": shell / 20}},
        "bottom": {"general": slow, "local": {"distribution": "normal", "mean": pits, "sd": pits / 20}},
        "roof": {"general": slow},
    }
    stress = {"use": "api653-shell", "joint_efficiency": 1, "allowable_stress": "23600 psi"}
    pipeline = {"limit_states": [stress, {"use": "api653-bottom", **dict(bottom)}]}
    pipeline |= {hook: settings.pop(hook) for hook in ("planner", "discounting") if hook in settings}
    study = {"format": 1, "preset": "api-653", "tank": {"base": "api-650", "age": 6}, "corrosion": rates}
    return tankframe.load_study(study | {"pipeline": pipeline, "horizon": 36, "budget": "none"} | settings)


def problem_of(study):
    return ScheduleProblem(study, Reliability(study.model, study.pipeline))


def given(*entries):
    return {"use": "given", "schedule": [{"at": at, "action": name} for at, name in entries]}


def ages(plan, *names):
    return [each.at for each in plan.actions if not names or each.action in names]


@pytest.mark.parametrize("name", ["api-650", "floating-roof"])
def test_the_first_due_dates_are_the_assessments(name):
    study = tankframe.load_study(name)
    findings = tankframe.assess(study).findings
    due = {each.name: each.first_due for each in problem_of(study).inspections}
    assert due == {kind: findings[f"next_{kind}_inspection"].value for kind in ("external", "ultrasonic", "internal")}


@pytest.mark.parametrize("planner", ["exact", "greedy", "adaptive"])
def test_a_sound_tank_is_inspected_at_the_longest_intervals_and_no_more(planner):
    plan = tankframe.plan(tank(planner=planner))
    assert plan.feasible and ages(plan, "internal") == [10, 30]
    assert ages(plan) == [10, 15, 20, 25, 30, 35]
    assert all(each.required and "external" in each.due_by_code and not each.called_for_by for each in plan.actions)
    assert [each.at for each in plan.actions if "internal" in each.due_by_code] == [10, 30]
    assert any("This is a fixed schedule" in each for each in plan.warnings) == (planner == "adaptive")
    assert not plan.decisions


def test_the_calendar_keeps_the_intervals_too():
    plan = tankframe.plan(tank(planner="fixed-interval"))
    assert plan.feasible and np.diff([6, *ages(plan), 36]).max() <= 5
    assert ages(plan, "internal", "internal-all-pits") == [10, 20, 28], "only its full surveys open the tank"


def test_a_given_schedule_that_misses_an_interval_is_not_feasible():
    plan = tankframe.plan(tank(horizon=20, planner=given((10, "internal"), (17, "external"))))
    assert not plan.feasible
    assert plan.reason == "In this schedule the external inspection that is due by year 15 is not made until year 17."


def test_the_shells_intervals_are_shares_of_its_remaining_life():
    study = tank(shell=0.1)
    life = min(row[-1] for row in tankframe.assess(study).worksheets["shell"].rows)
    problem = problem_of(study)
    point = round(life) - 12
    dates = problem.evaluator.due_dates({point: (problem.actions[0],)})
    after = {each.inspection.name: each.age - problem.times[point] for each in dates if each.after == point}
    assert after == pytest.approx({"external": (life - point) / 4, "ultrasonic": (life - point) / 2}, rel=1e-4)


@pytest.mark.parametrize(("pits", "action", "years"), [(0.01, 1, 20), (0.01, 2, 10), (0.3, 1, None)])
def test_the_internal_interval_after_a_repair(pits, action, years):
    study = tank(pits=pits, actions=[OUTSIDE, INSIDE, FLOOR])
    problem = problem_of(study)
    by_wear = (study.tank.elements["bottom"].thickness - 0.001 * 8 - 2.54) / (pits + 0.001)
    dates = problem.evaluator.due_dates({2: (problem.actions[action],)})
    [due] = (each.age for each in dates if each.inspection.name == "internal" and each.after == 2)
    assert due == pytest.approx(8 + (years or by_wear))


@pytest.mark.parametrize(
    ("shell", "pits", "bottom"),
    [(0.01, 0.01, {"internal_cap": 7}), (0.2, 0.01, {}), (0.15, 0.4, {"first_interval": 5}), (0.25, 0.3, {})],
)
def test_exact_equals_brute_force(shell, pits, bottom):
    study = tank(shell, pits, bottom, actions=[OUTSIDE, INSIDE, SHELL], step=2.5, horizon=16)
    problem = problem_of(study)
    schedules = product([(), *((action,) for action in problem.actions)], repeat=4)
    every = (problem.evaluator.evaluate(dict(enumerate(each))) for each in schedules)
    least = min((each.total for each in every if not each.faults), default=math.inf)
    plan = tankframe.plan(study)
    assert plan.optimal and plan.cost.total == pytest.approx(least, rel=1e-9)
    assert any(each.due_by_code for each in plan.actions)


@pytest.mark.parametrize("planner", ["exact", "greedy", "fixed-interval"])
def test_an_overdue_inspection_is_made_at_once(planner):
    plan = tankframe.plan(tank(bottom={"first_interval": 4}, horizon=12, planner=planner))
    assert plan.feasible and (plan.actions[0].at, plan.actions[0].action) == (6, "internal")


def test_surveys_that_measure_nothing_count_as_inspections():
    plan = tankframe.plan(tank(actions="surveys", horizon=18))
    assert plan.optimal and not interval_caveats(plan)
    assert np.diff([6, *ages(plan), 18]).max() <= 5 and min(ages(plan, "bottom", "full")) <= 10


def interval_caveats(plan):
    return [each.text for each in plan.caveats if each.kind == "inspection-interval"]


def test_an_interval_that_no_action_can_hold_is_a_caveat():
    plan = tankframe.plan(tank(actions=[INSIDE, SHELL]))
    assert plan.feasible and ages(plan) == [10, 30]
    assert [text.split()[9] for text in interval_caveats(plan)] == ["external", "ultrasonic"]


def test_a_step_longer_than_an_interval_is_a_caveat():
    plan = tankframe.plan(tank(step=10))
    [text] = interval_caveats(plan)
    assert ages(plan) == [6, 16, 26] and "due in 5 years, and the step is longer" in text


def test_an_inspection_over_the_budget_is_the_reason():
    plan = tankframe.plan(tank(actions=[OUTSIDE, INSIDE], budget={"amounts": {0: 500}}))
    assert not plan.feasible
    assert "the internal inspection is due by year 10, and costs at least 900 against a cap of 500" in plan.reason


def test_a_farm_keeps_the_intervals():
    farm = tankframe.fleet([tank(horizon=18)], plan=True)
    assert [each.at for each in farm.tanks[0].plan.actions] == [10, 15]


def test_a_farm_says_which_intervals_it_does_not_hold():
    farm = tankframe.fleet([tank(horizon=18, actions=[INSIDE])], plan=True)
    assert "does not hold the interval of the external inspection" in interval_caveats(farm.tanks[0])[0]


def test_of_equally_cheap_plans_the_later_and_lighter_is_chosen():
    """Undiscounted, any year costs the same; and the shell has no pits, so repairing them is free."""
    needless = OUTSIDE | {"name": "needless", "repairs": {"courses": "partial"}}
    study = tank(actions=[needless, OUTSIDE], horizon=18, discounting={"use": "continuous", "rate": 0})
    assert [(each.at, each.action) for each in tankframe.plan(study).actions] == [(11, "outside"), (16, "outside")]
