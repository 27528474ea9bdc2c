"""The problem that a schedule planner solves."""

import copy
from functools import cached_property

import numpy as np
from attrs import field, frozen

from tankframe.analyses.plan.baselines import answer_of
from tankframe.analyses.plan.evaluation import Evaluation, Evaluator
from tankframe.analyses.plan.policies.learning import Learning
from tankframe.analyses.plan.policies.records import Policy
from tankframe.analyses.plan.repair_problem import RepairProblem
from tankframe.kernel.actions import Visits
from tankframe.kernel.arrays import Array
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import PluginError
from tankframe.kernel.messages import (
    from_plugin,
)


@frozen
class Schedule:
    """A planner's answer. `visits` is None if it found no plan, and `reason` then says why.

    `optimal` claims a proof: that no plan is cheaper or, with no visits, that none is feasible.
    `lower_bound` is a cost that no plan can beat. The kernel prices and checks the visits itself.
    A planner may also offer a `policy` for `problem.learning`. The kernel prices that on draws of its own, and keeps
    the visits unless the policy is cheaper. The proof and the bound speak of fixed schedules alone.
    `warnings` are sentences for the user, which the plan passes on.
    """

    visits: Visits | None
    optimal: bool = field(default=False, kw_only=True)
    lower_bound: float | None = field(default=None, kw_only=True)
    reason: str = field(default="", kw_only=True, converter=from_plugin)
    policy: Policy | None = field(default=None, kw_only=True)
    warnings: tuple[str, ...] = field(default=(), kw_only=True)


class ScheduleProblem(RepairProblem):
    """Choose at most one of `actions` at each control point, `times[:-1]`, at the least cost.

    The cost is each visit's price times its `discount`, and the `visit_dual_price` that a farm charges; plus
    `risk_weights` times the tank's failure probability at the start and the end of each interval. A visit's price must
    be within `caps`. Where no single action gets the tank through the first interval, several may combine there.
    A plan reinforces a plate once between renewals at most. `evaluator` prices and checks any schedule.
    An action with a `fill_height` lowers the fill up to the horizon, and the cost gains its `capacity_cost`, which
    is not cash and meets no cap. It is never the single action that forbids several in the first interval.
    A plan makes each of `inspections` by its due dates.
    If it is `quick`, a good plan soon is worth more than a proof.
    """

    _wants_policy = _learning_withheld = False

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self)

    @property
    def learning(self) -> Learning | None:
        """The problem for a policy. None if no survey teaches anything, or if only a fixed schedule is wanted.

        It is None too where there are `inspections`, since a policy would not keep their intervals.
        """
        if self.inspections:
            self._learning_withheld = True
            return None
        if not self._wants_policy or not any(action.measures for action in self.actions):
            return None
        return self._learning if self._learning.variables else None

    @cached_property
    def _learning(self) -> Learning:
        return Learning(self, dict(zip(self.checks, self.evaluator.curves(self.checks, {}), strict=True)))

    def _ask(self, planner: Choice) -> tuple[Schedule, Evaluation | None]:
        schedule = answer_of(planner, self, Schedule)
        for point, actions in (schedule.visits or {}).items():
            if point not in range(self.times.size - 1) or not all(action in self.actions for action in actions):
                raise PluginError(
                    f"{planner} planned something at {point!r} that is not a control point and its actions"
                )
        return schedule, None if schedule.visits is None else self.evaluator.evaluate(schedule.visits)


def in_a_farm(
    problem: ScheduleProblem, surcharge: Array, visit_dual_price: Array, caps: Array, quick: bool
) -> ScheduleProblem:
    """The same problem where money and visits are scarce. It shares the probabilities known so far."""
    priced = copy.copy(problem)
    priced.risk_weights, priced.quick = problem.risk_weights, quick
    priced.discount, priced.visit_dual_price, priced.caps = (
        problem.discount + np.append(surcharge, 0),
        visit_dual_price,
        np.minimum(problem.caps, caps),
    )
    priced.evaluator = Evaluator(priced, problem.evaluator)
    return priced
