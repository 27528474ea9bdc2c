"""A seeded sweep over the shipped plugins and their options: each pipeline works, or says why it cannot.

TANKFRAME_SWEEP sets how many pipelines are tried.
"""

import json
import os
from itertools import product

import pytest

import tankframe
from small_problems import small
from support import study, write
from tankframe.api import DesignPlanner, WearLaw
from tankframe.inputs.plugins import load_registry

PRICES = {name: {"full": 4000, "partial": 300, "cracks": 100} for name in ("courses", "junction", "bottom", "roof")}
NEEDED = {
    "price-list": {"prices": PRICES, "failure_loss": 1e4},
    "given": {"schedule": []},
    "sampling": {"variation": 0.1},
}


def shipped(hook):
    return [entry.plugin for entry in load_registry().of_hook(hook) if entry.provider.name == "tankframe"]


LAWS = [each for each in shipped("degradation") if isinstance(each, WearLaw)]
FACTORS = [each for each in shipped("degradation") if each not in LAWS]
# A sweep as long as this list meets every one of these. The other plugins are drawn at random.
CORES = list(product(LAWS, shipped("probability"), shipped("aggregation"), shipped("planner")))


def entry(plugin, generator):
    options = [*plugin.examples, *[{}] * (not plugin.required)] or [{}]
    return {"use": plugin.name, **options[generator.integers(len(options))], **NEEDED.get(plugin.name, {})}


def pipeline_of(seed, folder):
    overrides, generator = small(seed)

    def one(plugins):
        return entry(plugins[generator.integers(len(plugins))], generator)

    def some(plugins):
        return [entry(each, generator) for each in plugins if generator.random() < 0.45]

    law, method, rule, planner = CORES[seed * 107 % len(CORES)]
    del overrides["pipeline.aggregation"]
    overrides["tank.loads.cycles_per_year"] = 40
    stages = {
        "degradation": [entry(law, generator), *some(FACTORS)],
        "limit_states": some(shipped("limit_state")) or [one(shipped("limit_state"))],
        "probability": entry(method, generator),
        "aggregation": entry(rule, generator),
        "cost": one(shipped("cost")),
        "discounting": one(shipped("discounting")),
        "planner": {"use": planner.name, **NEEDED.get(planner.name, {})},
    }
    if generator.random() < 0.4:
        readings = write(folder / "ut.csv", "element,age,thickness_mm,pit_depth_mm\nroof,4,2.9,0.3\nroof,8,2.8,0.5")
        overrides |= {"readings": [str(readings)], "tank.age": 8}
        stages["calibration"] = one(shipped("calibration"))
    rest = {"step": 8, "horizon": 24, "plate_sizes": [4, 7], "budget": "none", "actions": one(shipped("catalog"))}
    return overrides | rest | {f"pipeline.{stage}": value for stage, value in stages.items()}, planner


@pytest.mark.parametrize("seed", range(int(os.environ.get("TANKFRAME_SWEEP", "24"))))
def test_it_works_or_says_why_not(seed, tmp_path):
    overrides, planner = pipeline_of(seed, tmp_path)
    loaded = study(overrides=overrides)
    for command in (tankframe.assess, tankframe.design if isinstance(planner, DesignPlanner) else tankframe.plan):
        try:
            result = command(loaded)
        except tankframe.InputError as error:
            assert all(problem.key.startswith("pipeline.") and problem.fix for problem in error.problems)
            continue
        json.dumps(result.to_dict(), allow_nan=False)
        assert getattr(result, "feasible", True) or result.reason
        assert result.system is None or all(0 <= q <= 1 for q in result.system.failure_probability)
