"""What the rule-of-thumb planners share: choosing the cheapest action that does some work."""

from collections.abc import Iterable, Mapping
from functools import lru_cache

from tankframe.api import Action, ScheduleProblem, Visits, Work, work_of

PARTIAL, FULL = Work(frozenset(["partial"])), Work(frozenset(["full"]))


def does(action: Action, needs: Mapping[str, Work]) -> bool:
    """Whether the action does all this work, with no new plate of another thickness than the one asked for."""
    return all(element in action.work and _serves(action.work[element], work) for element, work in needs.items())


@lru_cache(maxsize=1024)
def _serves(work: Work, need: Work) -> bool:
    return work.covers(need) and (not need.effect.renews or work.effect.thickness == need.effect.thickness)


def renewals(action: Action) -> int:
    return sum(work.effect.renews for work in action.work.values())


def in_order_of_price(problem: ScheduleProblem, actions: Iterable[Action], point: int, visits: Visits) -> list[Action]:
    return sorted(actions, key=lambda action: round(sum(problem.evaluator.prices(point, (action,), visits)), 6))


def cheapest_doing(problem: ScheduleProblem, needs: Mapping[str, Work], point: int, visits: Visits) -> Action | None:
    """Of the actions that do all this and renew the least besides, the cheapest."""
    return _lightest(problem, [action for action in problem.actions if does(action, needs)], point, visits)


def _lightest(problem: ScheduleProblem, able: list[Action], point: int, visits: Visits) -> Action | None:
    """The cheapest of the actions that leave the fill as it is and renew the least."""
    able = [action for action in able if action.fill_height is None]
    least = min(map(renewals, able), default=0)
    return next(
        iter(in_order_of_price(problem, (each for each in able if renewals(each) == least), point, visits)), None
    )


def add_inspection(problem: ScheduleProblem, visits: dict[int, tuple[Action, ...]]) -> bool:
    """Make the first inspection that the visits miss, as late as it may be. False if there is none, or no room for it.

    A visit at that control point is widened to make it, if some action does both.
    """
    for date in problem.evaluator.missed_inspections(visits)[:1]:
        for point in range(date.point, -1 if date.after is None else date.after, -1):
            there = visits.get(point, ())
            wanted = problem.inspections.met_by(there) | {date.inspection}
            able = [each for each in problem.actions if wanted <= problem.inspections.met_by([each])]
            if action := _lightest(problem, [each for each in able if does(each, work_of(there))], point, visits):
                visits[point] = (action,)
                return True
        if date.point == 0:
            able = [each for each in problem.actions if each in date.inspection.actions]
            if action := _lightest(problem, able, 0, visits):
                visits[0] = (*visits[0], action)
                return True
    return False


def free_point(visits: Visits, point: int) -> int | None:
    """The control point, or else the nearest free one before it."""
    return next((each for each in range(point, -1, -1) if not visits.get(each)), None)
