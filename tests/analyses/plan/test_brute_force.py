"""The exact planners against every answer to small seeded problems."""

import math
from itertools import product

import pytest

import tankframe
from small_problems import OWN, feasible_schedules, scheduling, small
from support import plugin_folder, study
from tankframe.analyses.design.problem import DesignProblem
from tankframe.kernel.reliability import Reliability
from tankframe_plugins.planners.exact import decomposition


def cheapest_schedule(loaded):
    return min((each.total for each in feasible_schedules(loaded)), default=math.inf)


SURVEYS = [
    {"name": "outside", "repairs": {"courses": "partial", "roof": "partial"}, "may_renew": {"roof": ["roof"]}},
    {
        "name": "full",
        "repairs": {"courses": ["partial", "cracks"], "bottom": "partial", "roof": "partial"},
        "may_renew": {"roof": ["roof"], "bottom": ["bottom"]},
        "fee": 90,
    },
]
CASES = [
    *((seed, "restoration", 4) for seed in range(8)),
    *((seed, OWN, 4) for seed in range(8, 16)),
    *((seed, SURVEYS, 4) for seed in range(16, 20)),
    *((seed, "surveys", 2) for seed in range(21, 25)),
]


@pytest.mark.parametrize(("seed", "actions", "points"), CASES, ids=[str(case[0]) for case in CASES])
def test_exact_equals_brute_force_and_no_planner_beats_it(seed, actions, points):
    loaded = study(overrides=scheduling(seed, actions, points))
    least, result = cheapest_schedule(loaded), tankframe.plan(loaded)
    assert result.feasible == result.optimal == math.isfinite(least)
    assert (result.cost.total if result.feasible else math.inf) == pytest.approx(least, rel=1e-8)
    assert all(other.saving > -1e-9 for other in result.baselines.values() if other.feasible)


@pytest.mark.parametrize(("seed", "feasible"), [(9, True), (10, False), (11, True)])
def test_a_check_across_units_that_are_too_large_to_merge(seed, feasible, monkeypatch):
    monkeypatch.setattr(decomposition, "MOST_MERGED_STATES", 0)
    loaded = study(overrides=scheduling(seed, OWN, 4) | {"tank.loads.wind": 1.1, "budget": "none"})
    result = tankframe.plan(loaded)
    assert (result.cost.total if result.feasible else math.inf) == pytest.approx(cheapest_schedule(loaded), rel=1e-8)
    assert result.feasible == ("buckling" in str(result.actions)) == feasible


def test_the_seeded_problems_are_worth_solving():
    results = [tankframe.plan(study(overrides=scheduling(*case))) for case in CASES]
    assert sum(len(each.actions) >= 2 for each in results) >= 14
    assert any(not each.feasible for each in results)
    assert sum(other.feasible for each in results for other in each.baselines.values()) >= 30
    assert any(action.action == "band" for each in results for action in each.actions)


def cheapest_design(loaded):
    problem = DesignProblem(loaded, Reliability(loaded.model, loaded.pipeline))
    designs = (each for each in product(problem.sizes.tolist(), repeat=4) if each[0] >= each[1])
    every = (problem.evaluate(dict(zip(problem.plates, each, strict=True))) for each in designs)
    return min((each.total for each in every if not each.faults), default=math.inf)


@pytest.mark.parametrize("seed", range(6))
def test_design_exact_equals_brute_force(seed):
    overrides, generator = small(seed)
    overrides |= {
        "plate_sizes": [4, 5.5, 7],
        "step": 10,
        "tank.loads.wind": generator.uniform(0, 1.2),
        "tank.loads.snow": 1,
    }
    loaded = study(overrides=overrides, preset="design")
    result = tankframe.design(loaded)
    assert result.optimal
    assert result.cost.total == pytest.approx(cheapest_design(loaded), rel=1e-8)


def test_a_limit_state_that_reads_the_tank_and_not_the_state_still_designs(tmp_path):
    body = """
    def checks(tank):
        yield Check("roof", lambda state: tank.roof.thickness - 5 - state["roof"].loss, monotone=True)
    """
    folder = plugin_folder(tmp_path, "limit_state", "LimitState(name='mine', function=checks, **ABOUT)", body)
    overrides = small(0)[0] | {
        "plate_sizes": [4, 5.5, 7],
        "step": 20,
        "pipeline.limit_states": ["hoop-strength", "mine"],
    }
    loaded = study(overrides=overrides, preset="design", plugins_dirs=[folder])
    result = tankframe.design(loaded)
    assert (result.roof, result.cost.total) == (7, pytest.approx(cheapest_design(loaded)))
