"""Plans with linings, other thicknesses, changes of service and plugins' kinds of repair."""

import math

import numpy as np
import pytest
from scipy import stats

import tankframe
from small_problems import feasible_schedules, with_linings
from support import RADIUS, assessed, law, only, planned, plugin_folder, study, surveyed
from tankframe import plots
from tankframe.analyses.plan.schedule_problem import ScheduleProblem
from tankframe.api import Clocks, LastRepairs
from tankframe.kernel.reliability import Reliability
from tankframe_plugins.planners.exact import units
from tankframe_plugins.planners.exact.decomposition import Decomposition
from tankframe_plugins.planners.exact.search import _risk

LINE = {"name": "line", "repairs": {"bottom": "lining"}, "life": 10, "factor": 0.4}
THICKER = {"name": "thicker", "repairs": {"bottom": "full"}, "thickness": 8}
RENEW = {"name": "renew", "repairs": {"bottom": "full"}}
FLOOR = only({"use": "min-thickness", "elements": ["bottom"]}) | {
    "tank.bottom.thickness": 6,
    "corrosion.bottom.general": law("normal", 0.1, 0.03),
    "actions": [LINE, THICKER, RENEW],
    "budget": "none",
    "step": 2,
}
# The bottom's value for each mm.
PER_MM = 3 * 300 * 7850e-12 * math.pi * RADIUS**2


def given(*entries):
    return {"pipeline.planner": {"use": "given", "schedule": [{"at": at, "action": name} for at, name in entries]}}


def problem_of(loaded):
    return ScheduleProblem(loaded, Reliability(loaded.model, loaded.pipeline))


def test_a_lining_plan_against_plain_arithmetic():
    entries = (2, "line"), (8, "line"), (20, "thicker"), (22, "line"), (26, "renew")
    change = {"corrosion.changes": [{"at": 12, "elements": ["bottom"], "factor": 1.5}]}
    result = planned(FLOOR | change | given(*entries))
    starts = np.arange(0, 40, 2)
    lined = ((starts >= 2) & (starts < 18)) | ((starts >= 22) & (starts < 26))
    gains = 2 * np.where(lined, 0.4, 1) * np.where(starts >= 12, 1.5, 1)
    at_end = np.concatenate([np.cumsum(plate) for plate in np.split(gains, [10, 13])])
    allowance = np.where(starts >= 20, 4, 3)
    q = stats.norm.sf(allowance / np.maximum([at_end - gains, at_end], 1e-9), 0.1, 0.03)
    prices = PER_MM * np.array([0.3 * 6, 0.3 * 6, 8, 0.3 * 8, 8])
    assert result.system.before_action[1:] == pytest.approx(q[1], rel=1e-4, abs=1e-12)
    assert [each.cost for each in result.actions] == pytest.approx(prices)
    assert result.cost.repairs == pytest.approx(prices @ 1.03 ** -np.array([at for at, _ in entries]))
    assert result.cost.risk == pytest.approx(10_000 * q.sum(), rel=1e-4)
    assert "price of a `lining` repair is assumed" in str(result.warnings)
    assert "lining" in [text.get_text() for text in plots.schedule(result).legends[0].get_texts()]


def test_a_price_that_the_study_gives_is_not_called_assumed():
    listed = {"use": "price-list", "prices": {"bottom": {"lining": 70}}, "failure_loss": 1e4}
    for own in ({"actions": [LINE | {"value_share": 0.1}]}, {"actions": [LINE], "pipeline.cost": listed}):
        result = planned(FLOOR | own | given((2, "line")))
        assert "`lining` repair is assumed" not in str(result.warnings)
    assert result.actions[0].cost == 70
    with pytest.raises(tankframe.InputError, match="no kind of repair 'linning'"):
        planned(FLOOR | {"pipeline.cost": listed | {"prices": {"bottom": {"linning": 70}}}})


@pytest.mark.parametrize("seed", [3, 4, 5, 6, 9, 14, 16])
def test_exact_equals_brute_force(seed):
    loaded = study(overrides=with_linings(seed))
    result = tankframe.plan(loaded)
    assert result.optimal
    assert result.actions
    assert result.cost.total == pytest.approx(min(each.total for each in feasible_schedules(loaded)), rel=1e-8)


def assert_states_agree_with_the_evaluator(loaded, seed):
    problem, generator = problem_of(loaded), np.random.default_rng(seed)
    tank, feasible = Decomposition(problem, 10**7), 0
    for _ in range(12):
        states, total, visits = np.zeros((len(tank.units), 1), np.intp), 0.0, {}
        for point, options in enumerate(tank.options):
            option = generator.integers(len(options))
            visits[point], moves = (
                options[option],
                list(zip(tank.units, states[:, 0], tank.moves[point][:, option], strict=True)),
            )
            price = tank.fees[point][option] + sum(unit.prices[point][state, move] for unit, state, move in moves)
            states = np.array([[unit.follows[point][state, move]] for unit, state, move in moves])
            total += price * problem.discount[point] + _risk(tank, point, states)[0]
        priced = problem.evaluator.evaluate(visits)
        feasible += not priced.faults
        assert total == pytest.approx(math.inf if priced.faults else priced.total, rel=1e-8)
    assert feasible


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 9, 13, 17])
def test_the_exact_planners_states_price_any_schedule_as_the_evaluator_does(seed):
    loaded = study(overrides=with_linings(seed, 5) | {"budget": "none", "target": 0.6})
    assert_states_agree_with_the_evaluator(loaded, seed)


def test_they_do_so_on_a_measured_plate(tmp_path):
    actions = [LINE, THICKER, {"name": "patch", "repairs": {"bottom": "partial"}}]
    overrides = {"tank.age": 8, "horizon": 20, "step": 3, "actions": actions, "budget": "none", "target": 0.6}
    assert_states_agree_with_the_evaluator(surveyed(tmp_path, [("bottom", 8, [6.6, 6.5, 6.8, 6.4])], overrides), 0)


def test_with_too_many_states_the_plan_is_good_and_unproved(monkeypatch):
    overrides = FLOOR | {"pipeline.degradation": [{"use": "power-law", "exponent": 1.02}], "horizon": 30, "step": 3}
    overrides |= {"actions": [LINE | {"value_share": 0.1}, RENEW]}
    proved = planned(overrides)
    monkeypatch.setattr(units, "COST_OF_A_WHOLE_PAST", 20_000)
    coarse = planned(overrides)
    assert (proved.optimal, coarse.feasible, coarse.optimal, coarse.lower_bound) == (True, True, False, 0)
    assert proved.cost.total <= coarse.cost.total * (1 + 1e-9)
    assert coarse.cost.total < planned(overrides | {"actions": [RENEW]}).cost.total
    assert "too many states" in coarse.warnings[-1]


def test_a_planned_renewal_removes_a_lining_of_that_same_day():
    past = [{"at": 10, "element": "bottom", "repair": "lining", "life": 30, "factor": 0.1}]
    result = planned(FLOOR | {"tank.age": 10, "tank.history": past} | given((10, "renew")))
    assert result.system.before_action[-1] == pytest.approx(stats.norm.sf(3 / 30, 0.1, 0.03), rel=1e-4)


def test_a_problems_clocks_know_the_history_and_what_is_original():
    past = [{"at": 4, "element": "bottom", "repair": "lining", "life": 30, "factor": 0.5}]
    problem, never = problem_of(study(overrides=FLOOR | {"tank.age": 10, "tank.history": past})), np.full(3, -np.inf)
    renewed, pits, sizes = np.array([-np.inf, -np.inf, 12]), np.array([-np.inf, 14, -np.inf]), np.array([0, 0, 8.0])
    last = LastRepairs(renewed, pits, never, never, np.zeros(3), thickness=sizes)
    clocks = problem.clocks("bottom", np.full(3, 20.0), last)
    assert (clocks.exposure.tolist(), clocks.pit_exposure.tolist()) == ([12, 12, 8], [12, 3, 8])
    assert (clocks.original.tolist(), clocks.original_pits.tolist()) == ([1, 1, 0], [1, 0, 0])
    assert clocks.design_thickness.tolist() == [6, 6, 8]


def test_clocks_that_lack_a_needed_service_age_are_an_error(tmp_path):
    body = "def wear(element, clocks, rates): return Wear(rates.general * clocks.service_age, 0 * clocks.age)"
    folder = plugin_folder(tmp_path, "degradation", "WearLaw(name='mine', function=wear, **ABOUT)", body)
    problem = problem_of(study(overrides=FLOOR | {"pipeline.degradation": ["mine"]}, plugins_dirs=[folder]))
    with pytest.raises(tankframe.PluginError, match="no `service_age`"):
        problem.failure_probability(problem.checks[0], {"bottom": Clocks(*np.ones((3, 2)))})


@pytest.mark.parametrize(
    "thickness", ["tank.bottom.thickness", "tank.elements['bottom'].thickness", "(6 + (tank.bottom.thickness == 8))"]
)
def test_a_check_that_would_keep_the_old_thickness_is_refused(tmp_path, thickness):
    body = f"def checks(tank): yield Check('bottom', lambda state: state['bottom'].thickness - {thickness} / 2)"
    folder = plugin_folder(tmp_path, "limit_state", "LimitState(name='mine', function=checks, **ABOUT)", body)
    overrides = FLOOR | only("mine", method="normal-index")
    with pytest.raises(tankframe.InputError, match=r"changes the thickness of bottom, .* the old one"):
        planned(overrides, plugins_dirs=[folder])
    assert planned(overrides | {"actions": [RENEW]}, plugins_dirs=[folder]).optimal


def test_buckling_feels_the_weight_of_a_thicker_roof():
    overrides = only("buckling", method="normal-index") | {"horizon": 30, "step": 10, "budget": "none"}
    action = {"name": "roof", "repairs": {"roof": "full"}, "thickness": 12}
    heavy = planned(overrides | {"actions": [action]} | given((10, "roof"))).system.before_action[-1]
    past = [{"at": 10, "element": "roof", "repair": "full", "thickness": 12}]
    assert heavy == pytest.approx(
        assessed(overrides | {"tank.age": 10, "tank.history": past}).system.failure_probability[-1], rel=1e-9, abs=0
    )
    assert heavy > assessed(overrides).system.failure_probability[-1]


def test_a_junction_that_keeps_its_own_thickness_is_pointed_out():
    foot = {"name": "foot", "repairs": {"junction": "full"}}
    for elements, is_said in ((["course-1"], True), (["course-1", "junction"], False)):
        thicker = {"name": "thicker", "repairs": dict.fromkeys(elements, "full"), "thickness": 12}
        result = planned({"actions": [thicker, foot], "horizon": 4})
        assert ("keeps its own design thickness" in str(result.warnings)) == is_said


@pytest.fixture
def own_repair(tmp_path):
    def plan(effect, overrides=None):
        record = f"RepairKind(name='mine', function=lambda element: Effect({effect}), **ABOUT)"
        actions = {"actions": [{"name": "mine", "repairs": {"bottom": "mine"}}]}
        return planned(FLOOR | actions | (overrides or {}), plugins_dirs=[plugin_folder(tmp_path, "repair", record)])

    return plan


@pytest.mark.parametrize("planner", ["exact", "greedy", "fixed-interval"])
@pytest.mark.parametrize(("effect", "action"), [("renews=True", RENEW), ("renews=True, thickness=8", THICKER)])
def test_a_plugins_renewal_plans_as_a_full_repair_does(own_repair, planner, effect, action):
    own = own_repair(effect, {"pipeline.planner": planner})
    assert own.actions
    assert own.cost == planned(FLOOR | {"actions": [action], "pipeline.planner": planner}).cost


def test_a_plugins_reinforcement_is_made_once_and_priced_as_its_steel(own_repair):
    assert own_repair("adds=2", given((2, "mine"))).actions[0].cost == pytest.approx(2 * PER_MM)
    assert "reinforced a second time" in own_repair("adds=2", given((2, "mine"), (4, "mine"))).reason


def test_protection_with_no_value_is_refused(own_repair):
    with pytest.raises(tankframe.InputError, match="no `value_share`"):
        own_repair("protects_for=5, general_factor=0.5")


def test_the_diagnosis_counts_what_linings_can_do():
    weak = planned(FLOOR | {"actions": [LINE | {"factor": 0.5}]})
    # Half the rate doubles the life of 17.7 years.
    assert "bottom misses the target in year 36 (min-thickness) and no action renews it" in weak.reason
    short = planned(FLOOR | {"actions": [LINE, RENEW], "budget": {"amounts": {0: 5000, 4: 0}}})
    assert not short.feasible
    assert "must be renewed" not in short.reason


def test_a_price_is_held_to_what_it_uses(tmp_path):
    def plan(uses):
        prices = f"Prices(repair=lambda repair, state: 900 * state.pit_depth, failure_loss=1e4, uses={uses})"
        folder = plugin_folder(tmp_path, "cost", f"CostModel(name='mine', function=lambda tank: {prices}, **ABOUT)")
        actions = [RENEW, {"name": "patch", "repairs": {"bottom": "partial"}}]
        overrides = FLOOR | {"actions": actions, "pipeline.cost": "mine", "step": 8}
        return study(overrides=overrides, plugins_dirs=[folder])

    assert_states_agree_with_the_evaluator(plan(None), 0)
    assert "pit_age" in problem_of(plan(("pit_depth",))).clocks_read(["bottom"])
    with pytest.raises(tankframe.PluginError, match="reads pit_depth of bottom"):
        tankframe.plan(plan(("loss",)))
