"""Lowering the fill height as an action of a plan, and the comparison of remedies."""

import math

import pytest

import tankframe
from small_problems import feasible_schedules
from support import law, only, plugin_folder, problems, run, study

LOWER, LOWEST = {"name": "lower", "fill_height": 7, "fee": 40}, {"name": "lowest", "fill_share": 0.7}
EASE = {"name": "ease", "fill_height": "650 cm", "repairs": {"courses": "partial"}}
LINE = {"name": "line", "repairs": {"courses": "lining"}, "life": 8, "value_share": 0.02}
RENEW = {"name": "renew", "repairs": {"courses": "full"}}
PRICES = {"use": "price-list", "prices": {"courses": {"full": 9000, "partial": 50, "lining": 300}}, "failure_loss": 3e4}
# A small tank whose first course runs out of strength within the horizon.
THINNING = only("hoop-strength") | {
    "tank.diameter": 16,
    "tank.courses": [{"height": 4, "thickness": 4.6}, {"height": 4, "thickness": 4}],
    "tank.product.fill_height": 8,
    "corrosion.shell.general": law("normal", 0.04, 0.01),
    "step": 4,
    "horizon": 16,
    "budget": "none",
    "pipeline.cost": PRICES | {"capacity_price": 3, "visit": 400},
}


def thinning(*actions, **changes):
    return study(overrides=THINNING | {"actions": list(actions)} | changes)


def given(*schedule):
    return {"pipeline.planner": {"use": "given", "schedule": [{"at": at, "action": name} for at, name in schedule]}}


@pytest.mark.parametrize(
    ("actions", "price", "thickness"),
    [
        ((LOWER, LOWEST, RENEW), 3, 4.6),
        ((LOWER, LOWEST, LINE), 0.3, 4.3),
        ((EASE, LOWER, RENEW), 0.3, 4),
        ((LOWER, RENEW), 300, 4.6),
    ],
)
def test_exact_equals_brute_force(actions, price, thickness):
    courses = [{"height": 4, "thickness": thickness}, {"height": 4, "thickness": 4}]
    loaded = thinning(*actions, **{"pipeline.cost.capacity_price": price, "tank.courses": courses})
    result = tankframe.plan(loaded)
    assert result.optimal
    assert result.cost.total == pytest.approx(min(each.total for each in feasible_schedules(loaded)), rel=1e-8)
    assert any(each.fill_height for each in result.actions) == (price < 300)


def test_a_derating_switches_to_the_lower_fills_curve_and_pays_for_the_capacity_outside_the_budget():
    terms = {"budget": {"amounts": {0: 40}}, "pipeline.discounting": "none"}
    result = tankframe.plan(thinning(LOWER, **given((4, "lower")), **terms))
    full, low = (
        tankframe.assess(thinning(LOWER, **changes)).system.failure_probability
        for changes in ({}, {"tank.product.fill_height": 7, "actions": [RENEW]})
    )
    assert result.system.before_action == pytest.approx([*full[:2], *low[2:]], rel=1e-9, abs=0)
    assert result.system.failure_probability[1] == pytest.approx(low[1], rel=1e-9, abs=0)
    assert [(each.fill_height, each.cost) for each in result.actions] == [(7, 40)]
    assert result.cost.capacity == pytest.approx(3 * math.pi * 8**2 * 12)
    assert result.cost.total == pytest.approx(40 + result.cost.capacity + result.cost.risk)
    assert "cap of" not in (result.reason or "")


def test_the_default_price_is_a_share_of_the_tanks_value_and_said_to_be_assumed():
    terms = {"pipeline.cost": PRICES | {"tank_value": 1e5}, "pipeline.discounting": "none"}
    result = tankframe.plan(thinning(LOWEST, **given((0, "lowest")), **terms))
    assert result.cost.capacity == pytest.approx(0.3 * 0.08 * 1e5 * 16)
    assert any("capacity lost to a lower fill is assumed" in each for each in result.warnings)


def test_a_cost_model_with_no_capacity_price_needs_a_fee(tmp_path):
    record = "CostModel(name='flat', function=lambda tank: Prices(repair=lambda repair, state: 1.0), **ABOUT)"
    folder = plugin_folder(tmp_path, "cost", record)

    def plan(action):
        return tankframe.plan(
            study(overrides=THINNING | {"pipeline.cost": "flat", "actions": [action]}, plugins_dirs=[folder])
        )

    assert any("fee alone" in each for each in plan(LOWER).warnings)
    with pytest.raises(tankframe.InputError, match="no price for the capacity"):
        plan(LOWEST)


def test_an_inspection_earns_its_interval_at_the_lower_fill():
    survey = {"name": "survey", "measures": {"courses": {"thickness_error": 0.2}}, "fee": 500}
    terms = only("api653-shell") | {"step": 2, "horizon": 14, "tank.age": 4, "pipeline.cost.capacity_price": 0.3}
    loaded = thinning(survey, {"name": "lowest", "fill_share": 0.5}, **terms, **{"tank.diameter": 24})
    result = tankframe.plan(loaded)
    assert result.cost.total == pytest.approx(min(each.total for each in feasible_schedules(loaded)), rel=1e-8)
    # The shell has no life left at today's fill, which would ask for a survey at every control point.
    assert result.actions[0].at == 4 and any(each.fill_height for each in result.actions)
    assert 1 <= sum(each.action == "survey" for each in result.actions) <= 3
    assert any("after a derating goes by the lower fill" in each for each in result.warnings)


def test_the_fill_cannot_rise_again():
    result = tankframe.plan(thinning(LOWER, LOWEST, **given((0, "lowest"), (4, "lower"))))
    assert "no lower than it has by then" in result.reason


def test_wear_that_depends_on_the_fill_is_refused():
    with pytest.raises(tankframe.InputError, match="wear of course-1 depends on the fill"):
        tankframe.plan(thinning(LOWER, **{"pipeline.degradation": ["mechanochemical"]}))


@pytest.mark.parametrize(
    ("action", "message"),
    [({}, "does nothing"), ({"fill_height": 8}, "not below today's"), (LOWER | LOWEST, "has a `fill_height` too")],
)
def test_bad_deratings_are_refused(action, message):
    assert message in problems(overrides=THINNING | {"actions": [{"name": "derate"} | action]})[0].message


def test_a_farm_counts_lost_capacity_as_a_cost_and_not_as_spending():
    loaded = thinning(LOWER, LOWEST, RENEW)
    farm = tankframe.fleet([loaded], plan=True, budget=100).plan
    assert farm.feasible
    assert farm.total == pytest.approx(tankframe.plan(thinning(LOWER, LOWEST)).cost.total)


def test_alternatives_plan_each_remedy_alone():
    result = tankframe.compare(thinning(LOWEST, LINE, RENEW), alternatives=True)
    plans = {name: each.plan for name, each in result.rules.items()}
    assert list(plans) == ["all actions", "derate", "line", "renew"]
    assert plans["derate"].cost.total == pytest.approx(tankframe.plan(thinning(LOWEST)).cost.total)
    totals = {name: each.cost.total for name, each in plans.items() if each.feasible}
    assert totals.pop("all actions") <= min(totals.values()) * (1 + 1e-9)
    assert f"single remedy is to {min(totals, key=totals.get)}" in result.summary
    assert "patch, reinforce" in result.summary
    assert "together with anything else" in run("compare", "rvs-5000", "--alternatives", "--targets", "0.9").output
