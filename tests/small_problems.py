"""Seeded planning problems that are small enough for brute force."""

from itertools import combinations

import numpy as np

from support import law
from tankframe.analyses.plan.schedule_problem import ScheduleProblem
from tankframe.kernel.reliability import Reliability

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


LAWS = [["linear"], [{"use": "power-law", "exponent": 0.9}], ["mechanochemical", "crack-growth"]]


def with_linings(seed, points=4):
    """Overrides with linings and other thicknesses, in the history and the actions, and with changes of service."""
    overrides, generator = scheduling(seed, [], points), np.random.default_rng(seed)
    age, step = overrides["tank.age"], overrides["step"]

    def lining():
        life, factor = generator.choice([0.6, 1, 1.5, 2.3]) * step, generator.choice([0, 0.25, 0.4])
        return {"life": float(life), "factor": float(factor)}

    cheap = {"value_share": float(generator.choice([0.01, 0.05]))}
    lined = {"bottom": "lining"} | ({"course-1": "lining", "junction": "lining"} if seed % 2 else {})
    foot = {"bottom": "full", "course-1": "full", "junction": "full"}
    actions = [
        {"name": "line", "repairs": lined, **lining(), **cheap},
        {"name": "patch", "repairs": {"bottom": ["partial", "lining"], "roof": "partial"}, **lining(), **cheap},
        {"name": "thicker", "repairs": foot | {"roof": "full"}, "thickness": float(generator.choice([5, 8]))},
        OWN[1] if seed % 4 == 1 else {"name": "foot", "repairs": foot},
    ]
    past = [
        {"at": age - 2 * (seed % 2), "element": "bottom", "repair": "lining", "life": 3 * step, "factor": 0.5},
        {"at": 2, "element": "course-1", "repair": "lining", "life": 4, "factor": 0.2},
        {"at": 1, "element": "roof", "repair": "full", "thickness": 4.5},
    ]
    if seed % 5 == 1:
        overrides["pipeline.cost"] = {
            "use": "price-list",
            "failure_loss": 3e4,
            "prices": {
                name: {"full": 3000, "partial": 300, "reinforce": 700, "lining": 100}
                for name in ("courses", "junction", "bottom", "roof")
            },
        }
    else:
        overrides["pipeline.cost"] = {"use": "replacement-value", "failure_loss_ratio": 3}
    change = {"at": age + 1.3 * step, "elements": ["bottom", "junction"], "factor": float(generator.choice([0.5, 2]))}
    return overrides | {
        "actions": actions,
        "tank.history": [*overrides["tank.history"], *past] if age else [],
        "corrosion.changes": [change] if seed % 4 < 3 else [],
        "pipeline.degradation": LAWS[seed % 3],
        "pipeline.aggregation": RULES[seed % 7 % 3],
    }


def feasible_schedules(loaded):
    """Every one, as the evaluator prices it."""
    problem = ScheduleProblem(loaded, Reliability(loaded.model, loaded.pipeline))
    evaluator, singles = problem.evaluator, [(), *((action,) for action in problem.actions)]
    several = (each for count in range(1, 5) for each in combinations(problem.actions, count))
    plans = [{0: first} for first in (singles if evaluator.first_choices else several)]
    for point in range(1, problem.times.size - 1):
        # Nothing later can mend an interval that has been missed.
        plans = [
            plan | {point: option} for plan in plans if not evaluator.misses(plan)[:point].any() for option in singles
        ]
    return [each for each in map(evaluator.evaluate, plans) if not each.faults]
