"""Doubt calls for a look, only a measurement calls for steel, and the cheapest remedy is taken."""

import math
from itertools import pairwise

import pytest

import tankframe
from lived_tanks import KINDS, LAST_AGE, by_a_timetable, by_tankframe, sound_at_first
from measured_tank import T_MIN, items, judged, measured, reasons, repairs, with_thin_spot
from support import plugin_folder, write

ROUGH = {"course-1": [8.2, 9.6, 8.6, 9.4, 9.0, 8.4, 9.5, 8.8]}
WORN = {"course-1": [7.0, 7.1, 7.2, 7.0, 7.3, 7.1, 7.2, 7.1]}
PITS = (4.0, 3.6, 3.0, 1.2, 0.8)


def test_an_open_tank_is_mended_now_where_a_place_would_not_last_the_interval(tmp_path):
    """At its own rate, a place that has lost over half of its allowance in 20 years does not last 20 more."""
    half = 10 - (10 - T_MIN) / 2
    assert repairs(judged(tmp_path, with_thin_spot(round(half + 0.05, 2)), scanned=1)) == []
    result = judged(tmp_path, with_thin_spot(round(half - 0.05, 2)), scanned=1)
    assert repairs(result) == [("insert", "course-1", ("S1",))]
    assert (items(result, "insert")[0].at, items(result, "insert")[0].because) == (20, "measured")


def test_a_tank_in_service_is_opened_by_the_time_that_a_place_reaches_its_limit(tmp_path):
    result = judged(tmp_path, with_thin_spot(7.0), overrides={"tank.age": 21})
    due = 20 + (7.0 - T_MIN) / (3.0 / 20)
    assert [each.at for each in items(result, "open", "insert")] == pytest.approx([due, due], abs=0.02)
    assert items(result, "open")[0].because == "measured"


@pytest.mark.parametrize(("earlier", "is_mended"), [(8.9, False), (9.6, True)])
def test_a_short_term_rate_counts_only_beyond_a_gauges_error(tmp_path, earlier, is_mended):
    result = judged(tmp_path, with_thin_spot(8.5), scanned=1, earlier=(19, with_thin_spot(earlier)))
    assert bool(repairs(result)) == is_mended
    assert is_mended or items(result, "visit")[0].at == pytest.approx(25)


def test_few_spots_on_an_uneven_course_call_for_a_scan_and_no_steel(tmp_path):
    result = judged(tmp_path, ROUGH)
    (scan,) = items(result, "scan")
    assert (scan.element, scan.because, repairs(result)) == ("course-1", "doubt", [])
    assert scan.cost == pytest.approx(15 * math.pi * 30 * 5)
    assert all(each.at > 20 for each in items(judged(tmp_path, ROUGH, scanned=1), "scan"))


def test_a_stricter_leak_target_brings_the_looks_forward(tmp_path):
    usual, strict = (judged(tmp_path, pits=(2.0, 1.8), overrides={"leak_target": each}) for each in (0.99, 0.9999))
    assert items(strict, "open")[0].at < items(usual, "open")[0].at - 1
    assert (items(strict, "open")[0].because, repairs(strict)) == ("doubt", [])


def test_the_chance_of_a_leak_at_a_look_that_it_sets_is_the_target(tmp_path):
    options = {"pits": (2.4, 2.0), "overrides": {"leak_target": 0.999}}
    at = items(judged(tmp_path, **options), "open")[0].at
    until = judged(tmp_path, None, options["pits"], options["overrides"] | {"horizon": at})
    assert at < 39
    assert until.leak.parts["bottom"][-1] == pytest.approx(0.001, rel=0.1)


def test_a_floor_that_was_searched_in_part_is_scanned_while_it_is_open(tmp_path):
    result = judged(tmp_path, pits=(2.2, 1.4, 0.9), pit_entry={"inspected_share": 0.1})
    assert [(each.element, each.at) for each in items(result, "scan")] == [("bottom", 20)]
    dear = judged(tmp_path, None, (2.2, 1.4, 0.9), {"prices.scan": 1e4}, pit_entry={"inspected_share": 0.1})
    assert (items(dear, "scan"), items(dear, "open")[0].at < items(result, "open")[0].at) == ([], True)


@pytest.mark.parametrize(
    ("spots", "pits", "prices", "remedy"),
    [
        (with_thin_spot(6.5), (0.5,), {}, "insert"),
        (with_thin_spot(6.5), (0.5,), {"insert": 1e6}, "renew"),
        (with_thin_spot(6.5), (0.5,), {"steel": 0.01}, "renew"),
        (with_thin_spot(6.5), (0.5,), {"capacity": 0.001}, "lower-fill"),
        (with_thin_spot(6.5), (0.5,), {"insert": 1e8, "steel": 1e3}, "lower-fill"),
        ({"course-1": [5.5, 5.6, 5.4, 5.5]}, (0.5,), {"capacity": 1e4}, "renew"),
        ({}, PITS, {}, "patch"),
        ({}, (5.6, *PITS), {"patch": 1e6}, "renew"),
    ],
)
def test_the_prices_choose_the_remedy(tmp_path, spots, pits, prices, remedy):
    result = judged(tmp_path, spots, pits, {"prices": prices, "prices.opening": 1e6}, scanned=1)
    assert [each[0] for each in repairs(result)] == [remedy]


@pytest.mark.parametrize(("lining", "remedy"), [(1, "line"), (90, "patch")])
def test_a_lining_may_stand_in_for_patches_on_the_product_side(tmp_path, lining, remedy):
    result = judged(tmp_path, None, PITS, {"prices.lining": lining}, pit_entry={"side": "product"})
    assert [each[0] for each in repairs(result)] == [remedy]


def test_a_dear_renewal_waits_if_an_earlier_opening_costs_less(tmp_path):
    cheap, dear = (
        judged(tmp_path, WORN, overrides={"prices": {"opening": each, "capacity": 1e4, "insert": 1e5}}, scanned=1)
        for each in (1e3, 1e7)
    )
    assert (repairs(cheap), items(cheap, "open")[0].at) == ([], pytest.approx(20 + (7 - T_MIN) / 0.15, abs=0.05))
    assert (repairs(dear), items(dear, "open")[0].at) == ([("renew", "course-1", ())], pytest.approx(40))


def test_a_part_is_renewed_for_doubt_only_if_looking_would_cost_more(tmp_path):
    strict = {"leak_target": 0.99999}
    assert repairs(judged(tmp_path, ROUGH, overrides=strict)) == []
    (renewal,) = items(judged(tmp_path, ROUGH, overrides=strict | {"prices.scan": 1e4}), "renew")
    assert (renewal.element, renewal.because) == ("course-1", "doubt")


def test_prices_are_the_users_own_or_are_said_to_be_assumed(tmp_path):
    assumed = judged(tmp_path)
    assert (assumed.currency, [each.cost for each in assumed.work]) == ("USD", [2300, 2300, 121_000])
    assert any("All prices are assumed" in each for each in assumed.warnings)
    own = judged(tmp_path, overrides={"prices": {"currency": "UAH", "reading": 7, "opening": 9}})
    assert (own.currency, [each.cost for each in own.work]) == ("UAH", [7, 7, 9])
    scaled = judged(tmp_path, overrides={"prices": {"currency": "UAH", "reading": 40 * 2300}})
    assert (scaled.work[-1].cost, any("in proportion" in each for each in scaled.warnings)) == (40 * 121_000, True)
    assert any("NOT converted" in each for each in judged(tmp_path, overrides={"prices.currency": "UAH"}).warnings)


def test_an_actions_fee_and_a_cost_model_win_over_the_prices(tmp_path):
    released = {
        "actions.fees": {"external": 11, "internal": 13},
        "pipeline.cost": {"use": "price-list", "prices": {"courses": {"full": 17}}, "failure_loss": 1},
    }
    result = judged(
        tmp_path,
        with_thin_spot(6.5),
        overrides=released | {"prices": {"reading": 7, "opening": 9, "steel": 5}},
        scanned=1,
    )
    assert {each.do: each.cost for each in result.work} == {"renew": 17, "visit": 11, "read": 11, "open": 13}


def test_a_stated_target_is_held_by_looks(tmp_path):
    free, stated, released = (
        measured(tmp_path, None, (2.0, 1.8), each)
        for each in ({}, {"target": 0.99}, {"target": 0.99, "hold_target": False})
    )
    assert [each.to_dict()["hold_target"] for each in (free, stated, released)] == [False, True, False]
    held, unheld = tankframe.plan(stated), tankframe.plan(free)
    assert items(held, "open")[0].at == pytest.approx(tankframe.assess(stated).system.safe_life, abs=0.1)
    assert (repairs(held), held.feasible) == ([], True)
    assert max(held.system.before_action) <= 0.0105 < max(unheld.system.before_action)
    assert [any("does not hold the target" in text for text in each.warnings) for each in (held, unheld)] == [
        False,
        True,
    ]


def test_a_plugin_may_declare_another_leak(tmp_path):
    body = """
    def weeping(tank):
        yield Check("course-2", lambda state: state["course-2"].thickness - 5.85, uses=("thickness",), monotone=True)
    """
    folder = plugin_folder(
        tmp_path / "plugins",
        "limit_state",
        "LimitState(name='seams', function=lambda tank: [], leaks=weeping, **ABOUT)",
        body,
    )
    listed = ["api653-shell", "api653-bottom", "api653-roof", "seams"]
    study = tankframe.load_study(measured(tmp_path), overrides={"pipeline.limit_states": listed}, plugins_dirs=[folder])
    assert tankframe.assess(study).leak.parts["course-2"][-1] > 0.3 > 0.01 > judged(tmp_path).leak.parts["course-2"][-1]


@pytest.mark.parametrize("seed", range(4))
def test_every_code_interval_is_kept_and_only_a_measurement_calls_for_steel(tmp_path, seed):
    result = tankframe.assess(sound_at_first([*KINDS.values()][seed], seed).study(tmp_path))
    mended = items(result, "patch", "insert", "renew")
    assert all(each.because == "measured" for each in mended)
    for do, name in {"visit": "external", "read": "ultrasonic", "open": "internal"}.items():
        (look,) = items(result, do)
        assert mended or look.at <= result.findings[f"next_{name}_inspection"].value + 1e-9
        assert look.at <= result.times[0] + {"visit": 5, "read": 15, "open": 20}[do] + 1e-9


def test_a_plan_begins_with_the_list_and_its_figures_add_up(tmp_path):
    study = measured(tmp_path, ROUGH, PITS, {"horizon": 65})
    listed, plan = tankframe.assess(study).work, tankframe.plan(study)
    assert (plan.planner, plan.work[: len(listed)], plan.optimal) == ("condition-based", listed, False)
    assert {each.do for each in plan.work[len(listed) :]} == {"open", "read", "visit", "scan"}
    assert all(0 < each.chance <= 1 for each in plan.likely_repairs)
    foreseen = [(each.at, each.cost) for each in plan.work if each.at < 65]
    foreseen += [(each.at, each.cost * each.chance) for each in plan.likely_repairs if each.chance >= 0.5]
    assert plan.cost.repairs == pytest.approx(sum(cost / 1.03 ** (at - 20) for at, cost in foreseen))
    assert sum(each.looks + each.repairs for each in plan.budget) == pytest.approx(sum(cost for _, cost in foreseen))
    visits = sorted([20, *(each.at for each in items(plan, "open", "read", "visit")), 65])
    assert max(later - earlier for earlier, later in pairwise(visits)) <= 5.01


def test_a_budget_puts_nothing_off_and_the_plan_says_so(tmp_path):
    plan = tankframe.plan(measured(tmp_path, None, PITS, {"budget": {"mode": "amounts", "amounts": {0: 100}}}))
    assert (plan.feasible, "cannot safely wait" in plan.reason, items(plan, "patch")[0].at) == (False, True, 20)


def test_the_default_planner_gives_way_to_one_that_is_named_and_needs_readings(tmp_path):
    assert measured(tmp_path, overrides={"pipeline.planner": "greedy"}).pipeline.planner.name == "greedy"
    assert tankframe.load_study("api-650").pipeline.planner.name == "exact"
    with pytest.raises(tankframe.InputError, match="plans from readings"):
        tankframe.plan(tankframe.load_study("api-650", overrides={"pipeline.planner": "condition-based"}))


@pytest.mark.parametrize("kind", ["sound", "water in course 1"])
def test_a_tank_that_follows_its_lists_stays_tight_for_less_than_a_timetable_costs(tmp_path, kind):
    lived, timetabled = (sound_at_first(KINDS[kind], 1).live(each) for each in (by_tankframe(tmp_path), by_a_timetable))
    assert (lived.age, lived.has_leaked) == (LAST_AGE, False)
    assert lived.cost < timetabled.cost
    assert kind != "sound" or not {do for _, do, _ in lived.done} & {"insert", "renew", "lower-fill"}


def test_what_a_scan_missed_is_searched_before_a_floor_is_renewed_or_opened_every_year(tmp_path):
    result = judged(tmp_path, None, (7.0, 6.0, 5.0, 3.0, 2.0), pit_entry={"inspected_share": 0.95})
    (scan,) = items(result, "scan")
    assert (scan.at, scan.cost) == (20, pytest.approx(0.05 * 15 * math.pi * 15**2))
    assert ([each[0] for each in repairs(result)], items(result, "open")[0].at > 26) == (["patch"], True)
    milder = judged(tmp_path, None, PITS, pit_entry={"inspected_share": 0.95})
    assert (items(milder, "scan"), "a clean scan of the rest" in items(milder, "open")[0].text) == ([], True)


def test_scans_are_made_on_the_visits(tmp_path):
    result = judged(
        tmp_path,
        {"course-1": [8.9, 9.6, 9.1, 9.4, 9.3, 9.0, 9.5, 9.2]},
        overrides={"tank.age": 21, "leak_target": 0.9999},
    )
    assert [each.at for each in items(result, "scan")] and all(
        round(each.at, 3) in (25, 30) for each in items(result, "scan")
    )


def test_a_strength_table_that_ends_at_the_horizon_still_gives_a_list(tmp_path):
    table = {"use": "fatigue-table", "stress_ranges": [500], "cycles": [2100], "factors": [[0.95]]}
    result = judged(tmp_path, overrides={"pipeline.degradation": ["linear", table], "tank.loads.cycles_per_year": 50})
    assert (result.verdict.status, any("no further damage" in each for each in result.warnings)) == ("fit", True)


def test_a_held_target_brings_the_readings_forward_for_a_check_of_the_whole_shell(tmp_path):
    wind = {"tank.loads.wind_speed": 163, "tank.wind_girders": [], "pipeline.limit_states": ["api653-wind"]}
    free, held = (judged(tmp_path, {"bottom": None, "roof": None}, (), wind | each) for each in ({}, {"target": 0.99}))
    assert 21 < held.system.safe_life < 34
    assert [items(each, "read")[0].at for each in (free, held)] == pytest.approx([35, held.system.safe_life], abs=0.1)


def test_the_list_and_the_budget_are_tables_too(tmp_path):
    plan = tankframe.plan(measured(tmp_path, None, PITS))
    assert plan.table("work")["locations"][0] == "; ".join(plan.work[0].locations) != ""
    assert plan.table("budget")["repairs"][0] == plan.work[0].cost


def read_over_the_years(folder, thicknesses):
    """One spot of course 1, by age. The last is today's."""
    *earlier, today = thicknesses.items()
    rows = "".join(f"course-1,S1,{age},{value}\n" for age, value in earlier)
    data = measured(folder, with_thin_spot(today[1]), age=today[0], scanned=1).to_dict()
    data["readings"].append({"file": str(write(folder / "more.csv", f"element,location,age,thickness_mm\n{rows}"))})
    return tankframe.assess(data)


def test_a_return_to_an_earlier_thickness_is_no_wear(tmp_path):
    back, new = (read_over_the_years(tmp_path, {15: each, 19.75: 9.9, 20: 9.0}) for each in (9.1, 9.9))
    assert (repairs(back), items(back, "visit")[0].at) == ([], pytest.approx(25))
    assert back.leak.parts["course-1"][10] < 0.001 < new.leak.parts["course-1"][10]
    assert repairs(new)


def test_a_short_term_rate_ends_where_the_place_is_found_again_and_no_worse(tmp_path):
    found, missed = (read_over_the_years(tmp_path, {10: 9.9, 13: 8.9, 20: each}) for each in (9.35, 9.8))
    lives = [each.worksheets["shell"].rows[0][-1] for each in (found, missed)]
    assert lives == pytest.approx([(8.9 - T_MIN) / rate - 7 for rate in (1.1 / 13, 1.0 / 3)], abs=0.1)


def test_the_next_opening_for_doubt_does_not_jump_once_the_tank_is_closed(tmp_path):
    options = {"pits": (2.2, 1.4, 0.9), "pit_entry": {"inspected_share": 0.9}}
    closed = judged(tmp_path, overrides={"leak_target": 0.99999, "tank.age": 20.5}, **options)
    assert [each.at for each in items(closed, "open")] == pytest.approx([21])
    assert "sooner than a new look could help" in reasons(closed)
