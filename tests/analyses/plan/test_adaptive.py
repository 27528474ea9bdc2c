"""Plans that learn: against exact optima, against truths, and as they are lived."""

import json
from functools import cache

import numpy as np
import pytest
from scipy.stats import norm

import tankframe
from lived_loop import lived
from support import ADAPTIVE, law, problems, reference, run, study

PLATE = json.loads(reference("policy-sharp")[0].read_text())
SURVEY = PLATE["actions"][0]
BRIEF = {"horizon": 32, "step": 4}


@cache
def solved(name):
    path, expected = reference(name)
    return tankframe.plan(path), expected


def plan_with(overrides):
    return tankframe.plan(study(PLATE, BRIEF | overrides))


@pytest.mark.parametrize("name", ["policy-sharp", "policy-noisy"])
def test_one_plate_costs_its_exact_optimum(name):
    plan, expected = solved(name)
    assert plan.cost.total == pytest.approx(expected["optimal_policy"], rel=0.02)
    assert 0 < plan.cost.standard_error < 0.005 * plan.cost.total
    assert plan.cost.lower_bound == pytest.approx(expected["rate_known"], rel=0.002)
    assert plan.policy.fixed_total == pytest.approx(expected["fixed_schedule"], rel=1e-4)
    assert [(each.at, each.action, each.renews) for each in plan.actions] == [(expected["first_survey"], "survey", ())]
    assert (plan.optimal, plan.proof_by, plan.policy.unheld) == (False, None, 0)
    assert plan.policy.worst_failing < 0.01


def test_every_row_of_the_table_holds_the_target_by_the_conjugate_update():
    (table,) = solved("policy-sharp")[0].decisions
    assert sum(row.chance for row in table.rows) == pytest.approx(1)
    precision = 0.045**-2 + (table.at / 0.2) ** 2
    for row in (row for row in table.rows if row.low):
        rate = (0.15 / 0.045**2 + (8 - row.low) * table.at / 0.2**2) / precision
        age = (row.next_at or 40) - (table.at if row.repairs else 0)
        assert norm.sf(4 / age, rate, precision**-0.5) <= 0.01
    assert [bool(row.repairs) for row in (table.rows[0], table.rows[-1])] == [True, False]


def test_a_survey_that_teaches_nothing_leaves_the_fixed_schedule():
    plan = plan_with({"actions": [SURVEY | {"measures": {"bottom": {"thickness_error": 90}}}]})
    fixed = plan_with({"pipeline.planner": "exact"})
    assert (plan.cost.total, plan.cost.standard_error, plan.decisions) == (fixed.cost.total, 0, ())
    assert (fixed.optimal, plan.optimal) == (True, False)
    assert any(each.startswith("This is a fixed schedule.") for each in plan.warnings)


def test_with_nothing_measured_the_plan_is_the_proved_schedule():
    assert plan_with({"actions": [{key: SURVEY[key] for key in SURVEY if key != "measures"}]}).optimal


@pytest.mark.parametrize(
    "wear",
    [
        {"use": "power-law", "exponent": 0.95},
        {"use": "gamma-process", "jump": 0.15},
        {"use": "coated", "life": law("normal", 3, 1)},
    ],
    ids=lambda wear: wear["use"],
)
def test_under_other_wear_laws_it_saves_and_is_truly_safe(wear):
    plan = plan_with({"pipeline.degradation": [wear], "pipeline.probability": "auto"})
    assert plan.cost.lower_bound < plan.cost.total < plan.policy.fixed_total
    assert plan.policy.worst_failing < 0.01


def test_pits_are_learnt_too():
    pitted = {
        "corrosion.bottom": {"general": 0.02, "local": law("lognormal", 0.2, 0.07)},
        "pipeline.limit_states": [{"use": "perforation", "elements": ["bottom"]}],
    }
    sharp, blunt = (
        plan_with(pitted | {"actions": [SURVEY | {"measures": {"bottom": {"pit_error": error}}}]}) for error in (0.1, 1)
    )
    assert sharp.decisions[0].quantity == "pit_depth"
    assert sharp.cost.total < blunt.cost.total


def test_a_survey_is_not_booked_where_the_budget_could_not_pay_for_what_it_finds():
    plan = plan_with({"budget": {"mode": "amounts", "amounts": {0: 40_000, 10: 5000, 18: 40_000}}})
    assert plan.feasible
    assert all(not 10 <= each.at < 18 for each in plan.actions)


def test_a_fee_may_be_a_share_of_the_tanks_value():
    shared = {"actions": [SURVEY | {"fee": 0, "fee_share": 0.03}], "pipeline.planner": "exact"}
    assert plan_with(shared | {"pipeline.cost.tank_value": 100_000}).actions[0].cost == 33_000
    with pytest.raises(tankframe.InputError, match="share of the tank's value"):
        plan_with(shared)


def test_a_measurement_names_an_element_and_known_keys():
    assert problems(PLATE, {"actions": [SURVEY | {"measures": {"flor": {"thickness_error": 1}}}]})
    assert problems(PLATE, {"actions": [SURVEY | {"measures": {"bottom": {"error": 1}}}]})


def test_planning_again_after_a_scan_gives_the_tables_decision(tmp_path):
    outcomes = list(lived(tmp_path, truths=4, seed=1))
    for table, _, row, plan in outcomes:
        today = [each for each in plan.actions if each.at == table.at]
        # The survey's fee is paid already.
        assert [each.cost for each in today] == ([30_000] if row.repairs else [])
    assert {bool(row.repairs) for _, _, row, _ in outcomes} == {True, False}


def test_a_whole_tank_opens_late_and_knows_what_each_inspection_is_worth():
    plan = tankframe.plan(study("in-service", ADAPTIVE | {"horizon": 36, "step": 2}))
    assert plan.cost.lower_bound < plan.cost.total < plan.policy.fixed_total
    assert plan.actions[0].at > plan.times[0] + 1
    assert {each.action for each in plan.policy.surveys} == {"external", "crawler", "internal"}
    assert np.max(plan.system.before_action) <= 0.01
    assert any("fees are assumed" in each for each in plan.warnings)


def test_a_policy_does_not_refute_a_proof_about_fixed_schedules():
    shown = run("compare", reference("policy-sharp")[0], "--set", "step=4", "--planners", "adaptive,exact").stdout
    assert "estimated" in shown and "proved optimal" in shown


def test_no_other_first_survey_is_clearly_cheaper_than_the_one_chosen():
    worn = {"step": 5, "tank.age": 25, "horizon": 40, "corrosion.bottom.general": 0.5}
    plan = tankframe.plan(study("rvs-2000", worn, preset="recommended"))
    assert plan.actions[-1].action == plan.decisions[0].action == plan.policy.surveys[0].action
    assert all(each.extra_cost >= -3 * each.standard_error for each in plan.policy.surveys)
