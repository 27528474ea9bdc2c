"""Costs, budgets, catalogs and each planner's options."""

import math

import pytest

import tankframe
from support import RADIUS, planned, problems, study

TANK_VALUE = 58170.86
BOTTOM = 900 * 7850e-12 * math.pi * RADIUS**2 * 5
PRICES = {
    "courses": {"full": 5000},
    "junction": {"full": 900, "partial": 10},
    "bottom": {"full": 9000, "partial": 700},
    "roof": {"full": 4000, "partial": 300},
}


def given(*entries, **overrides):
    schedule = [{"at": at, "action": action} for at, action in entries]
    return planned(
        {"pipeline.planner": {"use": "given", "schedule": schedule}, "horizon": 15, "budget": "none"} | overrides
    )


def test_the_papers_prices_against_plain_arithmetic():
    result = given((8, "bottom-partial"), (12, "roof-full"))
    junction = 900 * 7850e-12 * 2 * math.pi * RADIUS * 300 * 10
    partial, full = BOTTOM * 0.045 * 8 / 5 + junction * 0.03 * 8 / 10, BOTTOM * 3 / 5
    assert [each.cost for each in result.actions] == pytest.approx([partial, full])
    assert result.cost.repairs == pytest.approx(partial / 1.03**8 + full / 1.03**12)
    ends = zip(result.system.failure_probability, result.system.before_action[1:], strict=False)
    assert result.cost.risk == pytest.approx(10000 * sum(map(sum, ends)) / 2)
    assert [each.required for each in result.actions] == [True, False]


@pytest.mark.parametrize(
    ("overrides", "repairs", "risk"),
    [
        ({"pipeline.discounting": "none"}, 1.03**8, 1),
        ({"pipeline.discounting.interest_rate": 0.1}, (1.03 / 1.1) ** 8, 1),
        ({"pipeline.discounting.rate": 0.03}, 1.03**8 * math.exp(-0.24), 1),
        ({"pipeline.cost.steel_price": 600}, 2, 1),
        ({"pipeline.cost.markup": 1}, 1 / 3, 1),
        ({"pipeline.cost.failure_loss": 500}, 1, 0.05),
        ({"pipeline.cost.failure_loss_ratio": 2}, 1, 2 * TANK_VALUE / 10000),
    ],
)
def test_cost_and_discounting_options(overrides, repairs, risk):
    plain, changed = given((8, "bottom-partial")).cost, given((8, "bottom-partial"), **overrides).cost
    assert (changed.repairs / plain.repairs, changed.risk / plain.risk) == pytest.approx((repairs, risk))


def test_a_price_list():
    def cost(**options):
        return given(
            (8, "bottom-partial"), **{"pipeline.cost": {"use": "price-list", "prices": PRICES, **options}}
        ).cost

    assert cost(visit=90).repairs == pytest.approx(800 / 1.03**8)
    assert cost(tank_value=630).risk == pytest.approx(cost().risk / 100)
    assert cost(failure_loss=630).risk == pytest.approx(cost(failure_loss_ratio=0.01).risk)
    assert 1.03**-15 < cost(discount_risk=True).risk / cost().risk < 1.03**-7
    with pytest.raises(tankframe.InputError, match="no price for a `partial` repair of course-1"):
        planned({"pipeline.cost": {"use": "price-list", "prices": PRICES}, "actions": "surveys"})


def test_dear_visits_and_fees_make_for_fewer():
    free, dear = (
        planned({"actions": {"use": "surveys", "fees": dict.fromkeys(("bottom", "partial"), fee)}}) for fee in (0, 9000)
    )
    assert ({each.action for each in free.actions}, {each.action for each in dear.actions}) >= ({"bottom"}, {"full"})
    assert {each.action for each in dear.actions} <= {"full", "full-flaw-detection"}
    assert dear.cost.total > free.cost.total


@pytest.mark.parametrize(
    ("budget", "cap"),
    [
        ({"share": 0.001}, "465"),
        ({"mode": "annual", "share": 0.01}, "582"),
        ({"amounts": {"0": 5000, "8": 300, "9": 5000}}, "300"),
        ({"amounts": {"2000": 5000, "2008": 200}}, "200"),
    ],
)
def test_every_budget_mode_caps(budget, cap):
    result = given(
        (8, "bottom-partial"),
        budget={"mode": "amounts" if "amounts" in budget else "accumulated"} | budget,
        **{"tank.commissioned": "2000-06-01"},
    )
    assert not result.feasible
    assert f"year 8 costs 908 against a cap of {cap}" in result.reason
    assert result.actions[0].year == 2008


def test_exact_works_around_a_lean_spell():
    free, lean = planned({"budget": "none"}), planned({"budget.amounts": {"0": 1e6, "20": 2000, "24": 1e6}})
    assert all(each.cost <= 2000 for each in lean.actions if 20 <= each.at < 24)
    assert lean.optimal
    assert lean.cost.total > free.cost.total


def test_a_check_that_no_action_repairs_is_named():
    result = planned({"corrosion.course-5.general": 0.04})
    assert (result.feasible, result.optimal, result.cost) == (False, False, None)
    assert result.reason.startswith("course 5 misses the target in year 31 (hoop-strength) and no action repairs it")


@pytest.mark.parametrize("planner", ["exact", "greedy"])
def test_an_overdue_tank_gets_several_repairs_now(planner):
    result = planned({"tank.age": 25, "pipeline.planner": planner})
    assert result.feasible
    assert result.system.before_action[0] > 0.01 > max(result.system.failure_probability)
    assert {element for each in result.actions if each.at == 25 for element in each.repairs} >= {
        "course-1",
        "bottom",
        "roof",
    }


def test_a_given_schedule_is_checked():
    assert "perforation of bottom misses the target between years 9 and 10" in given((12, "bottom-partial")).reason
    assert "year 8 has 2 actions" in given((8, "bottom-partial"), (8, "roof-partial")).reason
    for entry, words in (((8.5, "roof-full"), "not a control point"), ((8, "roof"), "no action 'roof'")):
        with pytest.raises(tankframe.InputError, match=words):
            given(entry)
    entry = {"at": 8, "action": "bottom", "renews": ["bottom"]}
    survey = planned(
        {"pipeline.planner": {"use": "given", "schedule": [entry]}, "horizon": 12}, preset="surveys"
    ).actions[0]
    assert survey.repairs == {"junction": "partial", "bottom": "full"}


@pytest.mark.parametrize(
    ("options", "ages", "full"),
    [
        ({}, [5, 10, 15, 20, 24, 28, 32, 36], [10, 20, 28, 36]),
        ({"partial_every": 10, "old_partial_every": 8}, [10, 20, 28, 36], [10, 20, 28, 36]),
        ({"full_every": 5, "old_full_every": 12}, [5, 10, 15, 20, 24, 28, 32, 36], [5, 10, 15, 20, 32]),
        ({"old_from": 40}, [5, 10, 15, 20, 25, 30, 35], [10, 20, 30]),
    ],
)
def test_the_calendar(options, ages, full):
    result = planned({"pipeline.planner": {"use": "fixed-interval", **options}}, preset="surveys")
    assert [each.at for each in result.actions] == ages
    assert [each.at for each in result.actions if each.action == "full"] == full


@pytest.mark.parametrize("limit", [{"time_limit": 1e-6}, {"max_states": 1}])
def test_under_a_limit_exact_gives_its_best_and_a_bound(limit):
    result = planned({"pipeline.planner": {"use": "exact", **limit}}, preset="surveys")
    assert (result.feasible, result.optimal) == (True, False)
    assert result.lower_bound <= 21941.33 <= result.cost.total * (1 + 1e-6)
    assert next(iter(limit)) in result.warnings[-1]


def test_a_checks_own_target_binds_the_plan():
    result = planned({"pipeline.limit_states.hoop-strength.target": 0.9999})
    assert next(each.at for each in result.actions if each.action == "course-1-full") < 19


def test_fractional_steps_never_cost_more_and_progress_is_told():
    told = []
    result = tankframe.plan(study(overrides={"step": 0.5, "horizon": 24.75}), progress=told.append)
    assert result.optimal
    assert result.times[-2:] == (24.5, 24.75)
    assert result.cost.total < planned({"horizon": 24.75}).cost.total
    assert any("searching" in each for each in told)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"actions": "survey"}, "Did you mean 'surveys'"),
        ({"actions": {"use": "surveys", "fees": {"ful": 1}}}, "Did you mean 'full'"),
        ({"actions": [{"name": "a", "repairs": {"roof": "reinforce"}}]}, "actions.0.thickness: is missing"),
        ({"actions": [{"name": "a", "repairs": {"rooff": "full"}}]}, "Did you mean 'roof'"),
        ({"budget": {"share": 5}}, "as a fraction"),
        ({"budget": {"amounts": {"2030": 5}}}, "need tank.commissioned"),
        ({"pipeline.discounting.interest_rate": 3}, "as a fraction"),
    ],
)
def test_bad_planning_input(overrides, words):
    assert words in str(problems(overrides=overrides)[0])
