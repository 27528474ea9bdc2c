"""Plans that learn: against exact optima, against truths, and as they are lived."""

import json
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from scipy.stats import gamma, norm

import tankframe
from lived_loop import lived, write_survey
from support import ADAPTIVE, law, plugin_folder, problems, reference, run, study

PLATE = json.loads(reference("policy-sharp")[0].read_text())
SURVEY = PLATE["actions"][0]
BRIEF = {"horizon": 32, "step": 4}
# A floor of 8 mm, which may lose 4, at 0.15 mm a year on average.
STEPS = {"corrosion.bottom.general": 0.15, "horizon": 30, "step": 2}
# In mm: the floor less its rolling tolerance.
PERFORATED = 7.5


@cache
def solved(name):
    path, expected = reference(name)
    return tankframe.plan(path), expected


@cache
def whole_tank():
    return tankframe.plan(study("in-service", ADAPTIVE | {"horizon": 38, "step": 2}))


def plan_with(overrides, **options):
    return tankframe.plan(study(PLATE, BRIEF | overrides, **options))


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


def assert_in_order(table):
    assert len(table.rows) <= 4
    assert sum(row.chance for row in table.rows) == pytest.approx(1)
    weight = {None: 0, "partial": 1, "full": 2}
    for worse, better in pairwise(table.rows):
        assert all(weight[worse.repairs.get(name)] >= weight[kind] for name, kind in better.repairs.items())
        assert worse.repairs != better.repairs or worse.next_at < (better.next_at or np.inf)


def test_every_row_of_the_table_holds_the_target_by_the_conjugate_update():
    (table,) = solved("policy-sharp")[0].decisions
    assert_in_order(table)
    precision = 0.045**-2 + (table.at / 0.2) ** 2
    reading = norm(8 - 0.15 * table.at, np.hypot(0.045 * table.at, 0.2))
    for row in table.rows:
        assert row.chance == pytest.approx(reading.cdf(row.high or np.inf) - reading.cdf(row.low or 0), abs=1e-3)
        rate = (0.15 / 0.045**2 + (8 - (row.low or table._worst)) * table.at / 0.2**2) / precision
        age = (row.next_at or 40) - (table.at if row.repairs else 0)
        assert norm.sf(4 / age, rate, precision**-0.5) <= 0.01
    assert [bool(row.repairs) for row in (table.rows[0], table.rows[-1])] == [True, False]


def test_two_tables_hold_the_target_together():
    measures = {"bottom": {"thickness_error": 0.1, "pit_error": 0.1}}
    rates = {"thickness": (0.1, 0.03), "pit_depth": (0.2, 0.04)}
    plan = plan_with(
        {
            "corrosion.bottom": {
                "general": law("normal", *rates["thickness"]),
                "local": law("normal", *rates["pit_depth"]),
            },
            "pipeline.limit_states": [{"use": "perforation", "elements": ["bottom"]}],
            "actions": [SURVEY | {"measures": measures}],
            "step": 2,
        }
    )
    random, draws, at = np.random.default_rng(1), 20_000, plan.decisions[0].at
    back, renewed, mean, variance = np.full(draws, 32.0), np.zeros(draws, bool), 0, 0
    assert {table.quantity for table in plan.decisions} == rates.keys()
    for table in plan.decisions:
        assert_in_order(table)
        rate, sd = rates[table.quantity]
        wear = random.normal(rate * at, np.hypot(sd * at, 0.1), draws)
        precision = sd**-2 + (at / 0.1) ** 2
        mean, variance = mean + (rate / sd**2 + wear * at / 0.1**2) / precision, variance + 1 / precision
        found = 8 - wear if table.quantity == "thickness" else wear
        for row in table.rows:
            inside = (found >= (row.low or -np.inf)) & (found < (row.high or np.inf))
            back[inside], renewed[inside] = (
                np.minimum(back, row.next_at or 32)[inside],
                renewed[inside] | bool(row.repairs),
            )
    failing = norm.sf(PERFORATED / (back - at * renewed), mean, variance**0.5)
    assert np.mean(failing > 0.01) < 0.003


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
        {"use": "coated", "life": law("normal", 3, 1)},
    ],
    ids=lambda wear: wear["use"],
)
def test_under_other_wear_laws_it_saves_and_is_truly_safe(wear):
    plan = plan_with({"pipeline.degradation": [wear], "pipeline.probability": "auto"})
    assert plan.cost.lower_bound < plan.cost.total < plan.policy.fixed_total
    assert plan.policy.worst_failing < 0.01


def worst_failing_by_row(table, steps, error):
    """Floors worn by `steps(years)`, with no part of tankframe: of those read at a row's worst, the share that fail."""
    random = np.random.default_rng(0)
    lost = steps(table.at).rvs(100_000, random)
    for row in table.rows:
        wait = (row.next_at or 30) - table.at
        likelihood = norm.pdf(8 - (row.low or table._worst), lost, error)
        yield np.average(steps(wait).sf(4 - lost * (not row.repairs)), weights=likelihood)


@pytest.mark.parametrize(("jump", "error"), [(0.3, 0.1), (0.3, 0.6)])
def test_under_a_gamma_process_each_row_holds_the_target_and_no_more(jump, error):
    survey = SURVEY | {"measures": {"bottom": {"thickness_error": error}}}
    plan = plan_with(STEPS | {"pipeline.degradation": [{"use": "gamma-process", "jump": jump}], "actions": [survey]})
    (table,) = plan.decisions
    assert_in_order(table)
    assert 0.006 < max(worst_failing_by_row(table, lambda years: gamma(0.15 * years / jump, scale=jump), error)) <= 0.01
    assert plan.cost.lower_bound < plan.cost.total < plan.policy.fixed_total


def test_a_plugins_steps_are_followed_if_they_are_near_a_gammas_and_else_refused(tmp_path):
    body = """
        from scipy.special import ndtr, pdtr
        from tankframe_plugins.degradation.gamma_quantiles import gamma_quantile

        def pits(element, clocks, rates, *, z):
            # Pits that deepen ever more slowly, by gamma steps.
            return Wear(0 * clocks.age, 0.3 * gamma_quantile(2 * clocks.pit_age**0.7, z))

        def both(element, clocks, rates, *, z):
            return Wear(0.1 * gamma_quantile(clocks.age, z), pits(element, clocks, rates, z=z).pit_depth)

        def lumps(element, clocks, rates, *, z):
            # Or by a whole mm at a time, as a Poisson process.
            share = ndtr(z)
            return Wear(0 * clocks.age, sum(1.0 * (share > pdtr(mm, 0.1 * clocks.pit_age)) for mm in range(12)))
    """
    laws = "pits", "both", "lumps"
    for name in laws:
        record = f"WearLaw(name='{name}', function={name}, variables={{'z': 'process'}}, monotone=True, **ABOUT)"
        plugin_folder(tmp_path, "degradation", record, body, name)
    pitted = STEPS | {
        "pipeline.limit_states": [{"use": "perforation", "elements": ["bottom"]}],
        "actions": [SURVEY | {"measures": {"bottom": {"pit_error": 0.1}}}],
    }
    pits, *refused = (plan_with(pitted | {"pipeline.degradation": [name]}, plugins_dirs=[tmp_path]) for name in laws)
    assert [each.warnings[-1].values["why"].code for each in refused] == ["steps-thin-and-pit", "steps-not-gamma"]
    (table,) = pits.decisions
    depths = gamma(2 * table.at**0.7, scale=0.3).rvs(100_000, np.random.default_rng(0))
    failing = [
        np.average(
            gamma.sf(PERFORATED - depths, 2 * ((row.next_at or 30) ** 0.7 - table.at**0.7), scale=0.3),
            weights=norm.pdf(row.high, depths, 0.1),
        )
        for row in table.rows
        if not row.repairs
    ]
    assert 0.006 < max(failing) <= 0.01


@pytest.mark.parametrize("is_measured", [False, True])
def test_steps_are_not_learnt_from_where_their_rate_is_uncertain_too(tmp_path, is_measured):
    write_survey(tmp_path / "floor.csv", [7.4, 7.5, 7.3])
    readings = STEPS | {"tank.age": 4, "horizon": 20, "readings": [{"file": str(tmp_path / "floor.csv"), "age": 4}]}
    plan = plan_with(
        {"pipeline.degradation": [{"use": "gamma-process", "jump": 0.15}]} | (readings if is_measured else {})
    )
    assert (plan.feasible, plan.decisions) == (True, ())
    assert plan.warnings[-1].values["why"].code == "steps-and-doubt"


def test_steps_are_not_learnt_from_where_plates_of_other_ages_share_them():
    shell = {
        "corrosion.shell.general": 0.1,
        "pipeline.degradation": [{"use": "gamma-process", "jump": 0.3}],
        "pipeline.limit_states": [{"use": "min-thickness", "elements": ["course-1", "course-2"]}],
        "pipeline.cost": "replacement-value",
        "actions": [SURVEY | {"measures": {"courses": {"thickness_error": 0.1}}, "may_renew": {"low": ["course-1"]}}],
    }
    assert plan_with(shell).warnings[-1].values["why"].code == "steps-of-other-ages"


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
    plan = whole_tank()
    assert plan.cost.lower_bound < plan.cost.total < plan.policy.fixed_total
    assert plan.actions[0].at > plan.times[0] + 1
    assert {each.action for each in plan.policy.surveys} == {"external", "crawler", "internal"}
    assert np.max(plan.system.before_action) <= 0.01
    assert any("fees are assumed" in each for each in plan.warnings)


def test_a_whole_tanks_tables_are_short_in_order_possible_and_about_what_was_read():
    plan = whole_tank()
    # The thinnest reading and the deepest pit of the last survey.
    last = {("roof", "thickness"): 4.2, ("roof", "pit_depth"): 0.8}
    assert last.keys() <= {(table.element, table.quantity) for table in plan.decisions}
    for table in plan.decisions:
        assert_in_order(table)
        renewed = [{name for name, kind in row.repairs.items() if kind == "full"} for row in table.rows]
        assert renewed[0] - renewed[-1] <= {table.element}
        if best := last.get((table.element, table.quantity)):
            assert table.rows[-1].low < best if table.quantity == "thickness" else table.rows[-1].high > best


def test_a_policy_does_not_refute_a_proof_about_fixed_schedules():
    shown = run("compare", reference("policy-sharp")[0], "--set", "step=4", "--planners", "adaptive,exact").stdout
    assert "estimated" in shown and "proved optimal" in shown


def test_no_other_first_survey_is_clearly_cheaper_than_the_one_chosen():
    worn = {"step": 5, "tank.age": 25, "horizon": 40, "corrosion.bottom.general": 0.5}
    plan = tankframe.plan(study("rvs-2000", worn, preset="recommended"))
    assert plan.actions[-1].action == plan.decisions[0].action == plan.policy.surveys[0].action
    assert all(each.extra_cost >= -2 * each.standard_error for each in plan.policy.surveys)
