"""A seeded sweep over the shipped plugins and their options: each pipeline works, or says why it cannot.

TANKFRAME_SWEEP sets how many pipelines are tried.
"""

import json
import os
from collections import Counter
from itertools import product

import tankframe
from small_problems import small
from support import law, study, write
from tankframe.api import DesignPlanner, WearLaw
from tankframe.inputs.plugins import load_registry

PRICES = {
    name: {"full": 4000, "partial": 300, "cracks": 100, "lining": 200}
    for name in ("courses", "junction", "bottom", "roof")
}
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


def service_of(overrides, generator):
    """At random: a change of service, linings and new thicknesses in the past and in the actions, and no roof."""
    changed, repaired, planned, roofless = generator.random(4) < (0.35, 0.35, 0.4, 0.2)
    lining, service = {"life": 10, "factor": float(generator.choice([0, 0.4]))}, {}
    if changed:
        service["corrosion.changes"] = [{"at": 6, "elements": ["bottom"], "factor": float(generator.choice([0.5, 2]))}]
    if repaired:
        service["tank.age"] = 8
        service["tank.history"] = [
            {"at": 3, "element": "course-2", "repair": "full", "thickness": 5},
            {"at": 5, "element": "bottom", "repair": "lining", **lining},
        ]
    if planned:
        service["actions"] = [
            {"name": "line", "repairs": {"bottom": ["partial", "lining"]}, **lining},
            {"name": "thicker", "repairs": dict.fromkeys(("bottom", "course-1", "junction"), "full"), "thickness": 8},
        ]
    if roofless and "readings" not in overrides:
        service["tank.roof"] = {"type": "none"}
    return service


def parts_and_surveys(generator):
    """At random: the elements and data that plugins add, and actions that measure or derate."""
    equipped, floating, surveyed = generator.random(3) < (0.5, 0.3, 0.4)
    added = {}
    if equipped:
        added |= {
            "tank.annular": {"thickness": 7, "width": 700},
            "tank.nozzles": [{"name": "N1", "size": "NPS 6", "thickness": 7, "hole": 170, "projection": 150}],
            "tank.loads.wind_speed": 160,
            "tank.settlement": {"elevations": [102, 98, 95, 97, 101, 104, 106, 105]},
        }
    if floating:
        added["tank.roof"] = {"type": "external-floating", "thickness": 4}
        added |= {"tank.pontoons": {"thickness": 4}, "tank.product.fill_height": 7}
    if surveyed:
        errors = {"thickness_error": 0.2, "pit_error": 0.3}
        units = {"floor": ["bottom"], "foot": ["course-1", "junction"]}
        added["actions"] = [
            {"name": "survey", "fee": 50, "measures": {"bottom": errors, "course-1": errors}, "may_renew": units},
            {"name": "derate", "fill_share": 0.7},
        ]
    return added


def pipeline_of(seed, folder):
    overrides, generator = small(seed)

    def one(plugins):
        return entry(plugins[generator.integers(len(plugins))], generator)

    def some(plugins):
        return [entry(each, generator) for each in plugins if generator.random() < 0.45]

    wear, method, rule, planner = CORES[seed * 107 % len(CORES)]
    del overrides["pipeline.aggregation"]
    overrides["tank.loads.cycles_per_year"] = 40
    stages = {
        "degradation": [entry(wear, generator), *some(FACTORS)],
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
    rest |= service_of(overrides, generator)
    is_roofless = "tank.roof" in rest
    rest = parts_and_surveys(generator) | rest
    if is_roofless:
        rest.pop("tank.pontoons", None)
    if wear.name == "coated" and generator.random() < 0.5:
        stages["degradation"][0]["life"] = law("lognormal", 8, 4)
    if is_roofless and stages["cost"]["use"] == "price-list":
        stages["cost"]["prices"] = {name: each for name, each in PRICES.items() if name != "roof"}
    return overrides | rest | {f"pipeline.{stage}": value for stage, value in stages.items()}, planner


def successes(seed, folder):
    """The commands that give a result on this pipeline, and "feasible" if its plan or design is."""
    overrides, planner = pipeline_of(seed, folder)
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
        yield command.__name__
        if getattr(result, "feasible", False):
            yield "feasible"


def test_it_works_or_says_why_not(tmp_path):
    size, counts = int(os.environ.get("TANKFRAME_SWEEP", "24")), Counter()
    for seed in range(size):
        print(f"seed {seed}")
        counts.update(successes(seed, tmp_path))
    assert counts["assess"] >= 0.75 * size, counts
    assert counts["plan"] >= 0.4 * size, counts
    assert counts["design"] >= size // 24 and counts["feasible"] >= size // 24, counts
