"""The papers' rule: act at the last control point at which the target still holds.

With repairs it meets the restoration paper's criteria (19) to (25). With surveys it departs from the paper's order,
which plans each unit alone and then merges the work of neighbouring years. Work that is moved a year earlier may not
last until the next visit, so this rule merges as it goes.
"""

from collections.abc import Iterator

import numpy as np

from tankframe.api import (
    Action,
    Check,
    Message,
    Schedule,
    SchedulePlanner,
    ScheduleProblem,
    Visits,
    Work,
    check_name,
    hookimpl,
    key_name,
    phrase,
)
from tankframe_plugins import sources
from tankframe_plugins.planners.actions import add_inspection, cheapest_doing, free_point, in_order_of_price, renewals

_ORDER = ("bottom", "roof", "junction")
_EXACT = key_name("`exact`", phrase("the cheapest fixed schedule"))


class _Greedy:
    """Builds a plan by mending the first missed interval, again and again.

    `needs` holds the work that each visit was made for, so that it can be replaced by a survey that does more.
    """

    def __init__(self, problem: ScheduleProblem) -> None:
        self.problem, self.evaluator = problem, problem.evaluator
        self.visits: dict[int, tuple[Action, ...]] = {}
        self.needs: dict[int, dict[str, Work]] = {}
        self.surveying = any(action.renews for action in problem.actions)

    def run(self) -> Schedule:
        for _ in range(self.problem.times.size * (len(self.problem.tank.elements) + len(self.problem.inspections))):
            self.problem.progress("")
            missed = np.flatnonzero(self.evaluator.misses(self.visits))
            late = [date.point for date in self.evaluator.missed_inspections(self.visits)]
            if late and (not missed.size or late[0] < missed[0]) and add_inspection(self.problem, self.visits):
                continue
            if len(self.visits.get(0, ())) > 1 and 0 not in (*missed, *late) and self.evaluator.first_choices:
                # Actions may combine only where no single one will do.
                singles = [action for each in self.evaluator.first_choices for action in each]
                self.visits[0] = (in_order_of_price(self.problem, singles, 0, {})[0],)
                continue
            if not missed.size:
                return Schedule(self.without_spare_inspections())
            checks = self.first_to_mend(int(missed[0]))
            if not self.mend(checks, int(missed[0])):
                break
        else:
            reason = Message(
                "greedy-unsettled", "The greedy rule does not settle on a plan. Try {planner}.", planner=_EXACT
            )
            return Schedule(None, reason=reason)
        reason = Message(
            "greedy-no-repair",
            "The greedy rule finds no repair for {check} by year {year:g}. Try {planner}.",
            check=check_name(checks[0]),
            year=float(self.problem.times[missed[0]]),
            planner=_EXACT,
        )
        return Schedule(None, reason=reason)

    def without_spare_inspections(self) -> Visits:
        """The plan less any inspection that a repair visit, added afterwards, has made needless."""
        visits = self.visits
        for point in [point for point in sorted(visits) if not any(action.work for action in visits[point])]:
            without = {at: each for at, each in visits.items() if at != point}
            if not self.evaluator.missed_inspections(without):
                visits = without
        return visits

    def utilisation(self, checks: list[Check], visits: Visits, interval: int) -> list[float]:
        """Each check's probability in the interval, over its limit."""
        curves = self.evaluator.curves(checks, visits)
        return [
            curve[:, interval].max() / self.problem.limit_of(check) for check, curve in zip(checks, curves, strict=True)
        ]

    def first_to_mend(self, interval: int) -> list[Check]:
        """The failing checks of the first element in the order bottom, roof, junction, courses, any others."""
        checks, order = list(self.problem.checks), [*_ORDER, *self.problem.tank.elements]
        failing = [
            check
            for check, utilisation in zip(checks, self.utilisation(checks, self.visits, interval), strict=True)
            if utilisation > 1
        ]
        # Under a product rule the tank can miss its target while no check does.
        failing = failing or [self.evaluator.worst_check(self.visits, interval)]
        first = min((check.reads[0] for check in failing), key=order.index)
        return [check for check in failing if check.reads[0] == first]

    def mend(self, checks: list[Check], interval: int) -> bool:
        """Take the lightest action that would do for the interval; or else, the lightest that helps."""
        before, helpful = max(self.utilisation(checks, self.visits, interval)), None
        for point, actions, needs in self.candidates(checks, interval):
            trial = self.visits | {point: actions}
            after = max(self.utilisation(checks, trial, interval))
            if after <= (1 if before > 1 else before / 2):
                helpful = trial, point, needs
                break
            if helpful is None and after < 0.99 * before and before <= 1:
                helpful = trial, point, needs
        if helpful:
            self.visits, self.needs[helpful[1]] = helpful[0], helpful[2]
        return helpful is not None

    def candidates(
        self, checks: list[Check], interval: int
    ) -> Iterator[tuple[int, tuple[Action, ...], dict[str, Work]]]:
        """Visits that might mend the checks, the lightest first: each a control point, its actions and its needs."""
        elements = list(dict.fromkeys(element for check in checks for element in check.reads))
        repairing = (action for action in self.problem.actions if action.fill_height is None)
        touching = [action for action in repairing if action.work.keys() & set(elements)]

        def weight(action: Action) -> tuple[int, bool]:
            own = [action.work.get(element, Work()) for element in elements]
            return sum(work.effect.renews for work in own), any(work.effect.adds for work in own)

        if self.surveying:
            needs = {
                tuple((each, action.work[each]) for each in elements if each in action.work): action
                for action in touching
            }
            for need in sorted(needs, key=lambda each: (weight(needs[each]), sum(len(work.kinds) for _, work in each))):
                yield from self.surveys_for(dict(need), interval)
            return
        point = 0 if interval == 0 else free_point(self.visits, interval)
        if point is not None:
            ordered = in_order_of_price(self.problem, touching, point, self.visits)
            for action in sorted(ordered, key=lambda each: (weight(each), renewals(each) > 0)):
                if action not in self.visits.get(point, ()):
                    yield point, (*self.visits.get(point, ()), action), {}

    def surveys_for(
        self, need: dict[str, Work], interval: int
    ) -> Iterator[tuple[int, tuple[Action, ...], dict[str, Work]]]:
        """Join the work to a visit at this control point or the one before; or else make a visit for it."""
        taken = [point for point in (interval, interval - 1) if point in self.visits]
        for point in (*taken, free_point(self.visits, interval)):
            if point is not None:
                earlier = self.needs.get(point, {})
                needs = earlier | {element: earlier.get(element, work) | work for element, work in need.items()}
                if action := cheapest_doing(self.problem, needs, point, self.visits):
                    yield point, (action,), needs


def greedy(problem: ScheduleProblem) -> Schedule:
    return _Greedy(problem).run()


@hookimpl
def tankframe_planner() -> Iterator[SchedulePlanner]:
    yield SchedulePlanner(
        name="greedy",
        label="last-moment repairs",
        summary="The papers' rule: act at the last control point at which the target still holds.",
        source=f"{sources.RESTORATION}; {sources.SURVEYS}. The order and the handling of clashes are our choice",
        function=greedy,
        baseline=True,
    )
