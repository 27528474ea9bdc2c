"""Setting our figures beside a paper's claims, and judging whether they agree."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from tankframe.analyses.compare.results import RuleError
from tankframe.analyses.design.run import Design
from tankframe.analyses.design.sections import plate_sizes
from tankframe.analyses.papers.catalog import PlanClaim, RuleClaim
from tankframe.analyses.papers.results import Claim, OurFigure
from tankframe.analyses.plan.results import Plan


def _plates(design: Design, names: Sequence[str]) -> float:
    """The junction's is the plate that it alone needs."""
    sizes = plate_sizes(design) | ({"junction": design.junction} if design.junction else {})
    return sum(sizes[name] for name in names)


# Each takes a plan or a design, and the claim's `of`.
_MEASURES: dict[str, Callable[[Any, Sequence[str]], float]] = {
    "total": lambda plan, _: plan.cost.total,
    "repairs": lambda plan, _: plan.cost.repairs,
    "actions": lambda plan, names: sum(not names or each.action in names for each in plan.actions),
    "plate": _plates,
}
# Each takes our values and the published ones, from the laxest target to the strictest.
TESTS: dict[str, Callable[[Sequence[float], Sequence[float]], bool]] = {
    "equal": lambda ours, published: ours == published,
    "zero": lambda ours, _: not any(ours),
    "constant": lambda ours, _: math.isclose(min(ours), max(ours)),
    "rising": lambda ours, _: ours[-1] > ours[0],
    "last-rise-steepest": lambda ours, _: ours[-1] - ours[-2] > max(ours[-2] - ours[0], 0),
}
# The directions of a rule's error that pass.
_RULE_TESTS = {"no-error": ("equal",), "never-unsafe": ("equal", "safe")}


def of_planners(claim: PlanClaim, answers: Mapping[str, Mapping[float, Plan | Design]]) -> Claim:
    """`answers` are by planner, and then by target."""
    targets = tuple(claim.targets or next(iter(answers.values())))
    statement, published = (claim.published, ()) if isinstance(claim.published, str) else (None, tuple(claim.published))
    ours = {}
    for planner, by_target in answers.items():
        values = tuple(_MEASURES[claim.measure](by_target[target], claim.of) for target in targets)
        agrees = TESTS[claim.test](values, published)
        ours[planner] = OurFigure(values, agrees, None if agrees else claim.causes.get(planner))
    return Claim(claim.what, targets, published, statement, ours)


def of_rule(claim: RuleClaim, error: RuleError) -> Claim:
    ours = OurFigure((error.probability,), error.direction in _RULE_TESTS[claim.test], None)
    return Claim(claim.what, (), (), claim.published, {claim.rule: ours})
