"""The exact planners against every answer to small seeded problems."""

import math
from itertools import combinations, product

import numpy as np
import pytest

import tankframe
from support import law, plugin_folder, study
from tankframe.analysis.reliability import Reliability
from tankframe.planning.design_problem import DesignProblem
from tankframe.planning.schedule_problem import ScheduleProblem
from tankframe_plugins.planners.exact import decomposition

RULES = ["weakest-link", "product", "common-cause", "joint"]
OWN = [
    {"name": "patch", "repairs": {"bottom": "partial", "roof": "partial"}, "fee": 150},
    {"name": "band", "repairs": {"course-1": "reinforce", "junction": "reinforce"}, "thickness": 1},
    {"name": "top", "repairs": {"roof": "full", "course-2": "full"}},
    {"name": "foot", "repairs": {"bottom": "full", "course-1": "full", "junction": "full"}},
]


def small(seed):
    """A tank of two courses, with random rates and target."""
    generator = np.random.default_rng(seed)

    def rate(mean):
        mean *= generator.uniform(0.7, 1.3)
        return law("normal", mean, mean * generator.uniform(0.15, 0.35))

    overrides = {
        "tank.diameter": 12,
        "tank.courses": [{"height": 4, "thickness": 4}, {"height": 4, "thickness": 4}],
        "tank.product.fill_height": 8,
        "corrosion.shell.general": rate(0.025),
        "corrosion.junction.general": rate(0.015),
        "corrosion.bottom.local": rate(0.2),
        "corrosion.roof.local": rate(0.07),
        "target": float(generator.choice([0.9, 0.99])),
        "pipeline.aggregation": RULES[seed % 4],
    }
    return overrides, generator


def scheduling(seed, actions, points):
    overrides, generator = small(seed)
    age, step = float(generator.choice([0, 9.5, 15])), float(generator.choice([4, 5.5]))
    history = [
        {"at": age / 2, "element": "bottom", "repair": "partial"},
        {"at": 3, "element": "course-1", "repair": "reinforce", "thickness": 0.5},
    ]
    prices = {
        name: {"full": generator.uniform(2000, 6000), "partial": generator.uniform(50, 500), "reinforce": 700}
        for name in ("courses", "junction", "bottom", "roof")
    }
    listed = {"use": "price-list", "prices": prices, "visit": 400, "failure_loss": 3e4, "discount_risk": seed % 2 == 0}
    return overrides | {
        "tank.age": age,
        "tank.history": history if age else [],
        "step": step,
        "horizon": age + step * (points - 0.3),
        "actions": actions,
        "budget": "none" if seed % 5 else {"share": 0.03},
        "pipeline.cost": listed if seed % 3 == 0 else {"use": "replacement-value", "failure_loss_ratio": 3},
        "pipeline.degradation": ["linear"] if seed % 2 else ["mechanochemical", "crack-growth"],
    }


def cheapest_schedule(loaded):
    problem = ScheduleProblem(loaded, Reliability(loaded.model, loaded.pipeline))
    evaluator, singles = problem.evaluator, [(), *((action,) for action in problem.actions)]
    several = (each for count in range(2, 5) for each in combinations(problem.actions, count))
    plans = [{0: first} for first in (singles if evaluator.openers else several)]
    for point in range(1, problem.times.size - 1):
        # Nothing later can mend an interval that has been missed.
        plans = [
            plan | {point: option} for plan in plans if not evaluator.misses(plan)[:point].any() for option in singles
        ]
    return min((each.total for each in map(evaluator.evaluate, plans) if not each.faults), default=math.inf)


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


@pytest.mark.parametrize("seed", [9, 10, 11])
def test_a_check_across_units_that_are_too_large_to_merge(seed, monkeypatch):
    monkeypatch.setattr(decomposition, "MOST_MERGED_STATES", 0)
    loaded = study(overrides=scheduling(seed, OWN, 4) | {"tank.loads.wind": 1.1, "budget": "none"})
    result = tankframe.plan(loaded)
    assert (result.cost.total if result.feasible else math.inf) == pytest.approx(cheapest_schedule(loaded), rel=1e-8)
    assert "buckling" in str(result.actions) or not result.feasible


def test_the_seeded_problems_are_worth_solving():
    results = [tankframe.plan(study(overrides=scheduling(*case))) for case in CASES]
    assert sum(len(each.actions) >= 2 for each in results) >= 14
    assert any(not each.feasible for each in results)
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
