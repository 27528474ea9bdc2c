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
from tankframe.analyses.plan.yearly_loads import why_no_repair_helps
from tankframe.kernel.actions import Visits
from tankframe.kernel.arrays import Array
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import PluginError
from tankframe.kernel.messages import from_plugin


@frozen
class Schedule:
    """A planner's answer. The kernel prices and checks it.

    Attributes
    ----------
    visits : Visits or None
        None if no plan was found.
    optimal : bool
        Claims a proof: that no fixed schedule is cheaper or, with no visits, that none is feasible.
    lower_bound : float or None
        A cost that no fixed schedule can beat.
    reason : str
        Why there is no plan, or no proof.
    policy : Policy or None
        An answer to `problem.learning`. The kernel prices it on draws of its own, and keeps the visits unless it is
        cheaper.
    warnings : tuple of str
        Sentences for the user, which the plan passes on.
    """

    visits: Visits | None
    optimal: bool = field(default=False, kw_only=True)
    lower_bound: float | None = field(default=None, kw_only=True)
    reason: str = field(default="", kw_only=True, converter=from_plugin)
    policy: Policy | None = field(default=None, kw_only=True)
    warnings: tuple[str, ...] = field(default=(), kw_only=True)


class ScheduleProblem(RepairProblem):
    """Choose at most one action at each control point, `times[:-1]`, at the least cost. The kernel makes the problem.

    The cost is each visit's price times its `discount`, and its `visit_dual_price`; plus `risk_weights` times the
    tank's failure probability at the start and the end of each interval; plus the `capacity_cost` of any lower fill,
    which is not cash and meets no cap.

    Where no single action gets the tank through the first interval, several may combine there; an action that lowers
    the fill does not count as such a single one. A lower fill holds up to the horizon. A plate is reinforced at most
    once between renewals.

    Attributes
    ----------
    actions : tuple of Action
        The choices.
    caps : Array
        The most that a visit may cost at each control point, undiscounted.
    inspections : iterable of Inspection
        A plan makes each by its due dates.
    visit_dual_price : Array
        What a farm charges for a visit at each control point, when outages are scarce.
    quick : bool
        Whether a good plan soon is worth more than a proof.
    evaluator
        Prices and checks any schedule, with `evaluator.evaluate(visits)`.
    tank, checks, prices
        The `Tank`, its checks, and the cost model's `Prices`.
    times : Array
        Service ages in years, from the tank's age to the horizon.
    limit : float
        The failure probability that the tank must not exceed.
    own_limits : mapping of Check to float
        Those of the checks that have a target of their own.
    progress : callable
        A long search calls it with a few words, as often as it likes; "" means more of the same.

    References
    ----------
    docs/methods.md, "Schedules".
    """

    _wants_policy = _learning_withheld = False

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self)

    @property
    def learning(self) -> Learning | None:
        """The problem for a policy. None if no survey teaches anything, or if only a fixed schedule is wanted.

        It is None too where there are `inspections`, since a policy would not keep their intervals; and under
        a yearly load, which beliefs about variables that are drawn once cannot follow.
        """
        if self.inspections:
            self._learning_withheld = True
            return None
        if self._study.model.yearly or not self._wants_policy or not any(action.measures for action in self.actions):
            return None
        return self._learning if self._learning.variables else None

    @cached_property
    def _learning(self) -> Learning:
        return Learning(self, dict(zip(self.checks, self.evaluator.curves(self.checks, {}), strict=True)))

    def _ask(self, planner: Choice) -> tuple[Schedule, Evaluation | None]:
        if reason := why_no_repair_helps(self._study):
            return Schedule(None, reason=reason), None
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
