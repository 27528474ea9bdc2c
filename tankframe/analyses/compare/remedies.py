"""Derate, line, patch or renew? The study's plan beside those that keep to one kind of remedy."""

from collections.abc import Mapping

from attrs import evolve

from tankframe.analyses.compare.planners import comparison_of
from tankframe.analyses.compare.results import Comparison
from tankframe.analyses.plan.defaults import ready_to_plan
from tankframe.analyses.plan.problem import Progress
from tankframe.analyses.plan.results import Plan
from tankframe.analyses.plan.run import planned
from tankframe.analyses.study import Study
from tankframe.kernel.actions import Action
from tankframe.kernel.errors import InputError, Problem
from tankframe.numerals import age_text, money_text

REMEDIES = ("derate", "line", "patch", "renew", "reinforce")
ALL_ACTIONS = "all actions"


def compare_alternatives(study: Study, progress: Progress | None) -> Comparison:
    study = ready_to_plan(study)
    assert study.pipeline.planner is not None
    if "schedule" in study.pipeline.planner.options:
        message = f"{study.pipeline.planner} prices one schedule, and cannot plan each remedy"
        raise InputError(
            Problem(message, "Choose another, such as `exact`.", study.recipe.document.name, key="pipeline.planner")
        )
    offered = [remedy for remedy in REMEDIES if any(_remedies(action) == {remedy} for action in study.actions)]
    plans = {ALL_ACTIONS: planned(study, progress, with_baselines=False)}
    for remedy in offered:
        actions = tuple(action for action in study.actions if _remedies(action) <= {remedy})
        plans[remedy] = planned(evolve(study, actions=actions), progress, with_baselines=False)
    summary = _answer(plans)
    if missing := [remedy for remedy in REMEDIES if remedy not in offered]:
        summary += f" Not compared, since no action does that alone: {', '.join(missing)}."
    return comparison_of(study, plans, "remedy", summary)


def _remedies(action: Action) -> set[str]:
    """None for a survey that only measures. Mending pits or cracks is part of any heavier remedy."""
    effects = [repair.effect for element, work in action.work.items() for repair in work.repairs(element, 0.0)]
    heavy = {
        "derate": action.fill_height is not None,
        "line": any(each.protects_for for each in effects),
        "renew": any(each.renews for each in effects),
        "reinforce": any(each.adds for each in effects),
    }
    return {remedy for remedy, is_done in heavy.items() if is_done} or ({"patch"} if effects else set())


def _answer(plans: Mapping[str, Plan]) -> str:
    totals = {name: plan.cost.total for name, plan in plans.items() if plan.feasible and plan.cost}
    together = totals.pop(ALL_ACTIONS, None)
    if together is not None and not plans[ALL_ACTIONS].actions:
        return "No remedy is needed up to the horizon."
    if not totals:
        if together is None:
            return "No feasible plan was found, with one remedy or with all actions."
        return f"No remedy gives a feasible plan alone; together they do, for {money_text(together)}."
    best, *others = sorted(totals, key=totals.__getitem__)
    start = "".join(f", starting at age {age_text(first.at)}" for first in plans[best].actions[:1])
    rank = "cheapest" if others else "only feasible"
    answer = f"The {rank} single remedy is to {best}, for {money_text(totals[best])}{start}"
    if others:
        answer += f", against {money_text(totals[others[0]])} to {others[0]}"
    if together is not None and together < totals[best] and money_text(together) != money_text(totals[best]):
        return f"{answer}; a mix of remedies is cheaper still, at {money_text(together)}."
    return f"{answer}; no cheaper mix was found."
