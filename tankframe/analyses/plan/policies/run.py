"""The plan that follows a planner's policy, in place of its fixed schedule."""

from collections.abc import Iterator

import numpy as np
from attrs import evolve

from tankframe.analyses.plan.listed_actions import listed_actions
from tankframe.analyses.plan.policies.appraisal import appraise, lower_bound
from tankframe.analyses.plan.policies.decision_tables import decision_tables, settled
from tankframe.analyses.plan.policies.learning import Learning
from tankframe.analyses.plan.policies.obstacles import obstacles
from tankframe.analyses.plan.policies.records import Policy, Situation
from tankframe.analyses.plan.results import Plan, PlanCost, PlanCurve, PlannedAction
from tankframe.analyses.plan.schedule_problem import ScheduleProblem
from tankframe.analyses.results import CheckName
from tankframe.kernel.actions import Visits
from tankframe.kernel.messages import Message


def with_policy(fixed: Plan, problem: ScheduleProblem, learning: Learning, policy: Policy) -> Plan:
    """The plan that follows the policy; or the fixed one, if the simulator finds the policy unsafe or no cheaper."""
    if obstacle := next(obstacles(learning), None):
        note = Message("policy-refused", "This is a fixed schedule. {why}", why=obstacle)
        return evolve(fixed, warnings=(*fixed.warnings, note))
    fixed_cost = fixed.cost if fixed.feasible else None
    visits, first = settled(learning, policy)
    appraisal = None
    if first:
        appraisal, futures = appraise(learning, policy, first, fixed_cost.total if fixed_cost else None)
        if appraisal.surveys:
            first = evolve(first, visit=appraisal.surveys[0].action)
    # A proof about fixed schedules is none about policies.
    plan = evolve(fixed, optimal=False, proof_by=None, policy=appraisal)
    if not (first and appraisal and appraisal.followed):
        if not fixed_cost:
            return plan
        bound = lower_bound(learning, fixed_cost.total)
        why = appraisal.reason if appraisal else Message("no-survey-pays", "no survey is worth its fee")
        note = Message(
            "policy-rejected",
            "This is a fixed schedule. A plan that waits for what surveys find was tried, but {why}.",
            why=why,
        )
        return evolve(
            plan, cost=evolve(fixed_cost, lower_bound=bound), lower_bound=bound, warnings=(*plan.warnings, note)
        )
    bound = lower_bound(learning, appraisal.total)
    repairs, risk = float(futures.repairs.mean()), float(futures.risk.mean())
    return evolve(
        plan,
        feasible=True,
        reason=None,
        # Whether the search for a fixed schedule was complete no longer matters.
        warnings=tuple(each for each in plan.warnings if not (isinstance(each, Message) and each.code == "unproved")),
        actions=tuple(_settled_actions(problem, learning, visits, first)),
        decisions=tuple(decision_tables(learning, policy, first)),
        cost=PlanCost(repairs, risk, appraisal.total, standard_error=appraisal.standard_error, lower_bound=bound),
        lower_bound=bound,
        baselines={
            name: evolve(each, saving=1 - appraisal.total / each.total if each.total else None)
            for name, each in fixed.baselines.items()
        },
        system=PlanCurve.of(futures.probability, float(problem.evaluator.tank_curve({})[0, 0])),
    )


def _settled_actions(
    problem: ScheduleProblem, learning: Learning, visits: Visits, first: Situation
) -> Iterator[PlannedAction]:
    """The survey is listed with the least that it does, and as called for by the check that would miss the target."""
    evaluator = problem.evaluator
    survey = next(action for action in learning.actions if action.name == first.visit)
    every = {**visits, first.point: (*visits.get(first.point, ()), survey)}
    *earlier, last = listed_actions(problem, every, evaluator.evaluate(every))
    for place, action in enumerate(earlier):
        if action.at == problem.times[0] and action.action in learning.under_way:
            paid = next(each.fee for each in visits[0] if each.name == action.action) + problem.prices.visit * (
                place == 0
            )
            action = evolve(action, cost=action.cost - paid)
        yield action
    missed = np.flatnonzero(evaluator.misses(visits))
    checks = [evaluator.worst_check(visits, int(interval)) for interval in missed[:1]]
    names = tuple(CheckName(check.limit_state, check.element) for check in checks)
    yield evolve(last, required=bool(names), called_for_by=names)
