"""Choosing among equally cheap plans."""

from collections.abc import Iterator

from tankframe.api import Action, ScheduleProblem, Visits

# Costs that differ by less than this share are equal.
_SAME_COST = 1e-9


def later_and_less(problem: ScheduleProblem, visits: Visits) -> Visits:
    """The plan with actions left out, made lighter or put off, for as long as it stays feasible and no dearer."""
    evaluator = problem.evaluator
    most = evaluator.evaluate(visits).total * (1 + _SAME_COST)

    def is_as_good(trial: Visits) -> bool:
        problem.progress("")
        if evaluator.missed_inspections(trial):
            return False
        priced = evaluator.evaluate(trial)
        return not priced.faults and priced.total <= most

    before = None
    while visits != before:
        before = visits
        # From the last, so that each visit makes room for the one before it.
        for point in sorted(visits, reverse=True):
            visits = next(filter(is_as_good, _changes(problem, visits, point)), visits)
    return dict(sorted(visits.items()))


def amount_of_work(option: tuple[Action, ...]) -> int:
    """The number of repairs, where a renewal counts for more than the pit repair that it replaces."""
    works = (work for action in option for work in action.work.values())
    return sum(len(work.kinds) + bool(work.reinforcement) + 2 * work.effect.renews for work in works)


def _changes(problem: ScheduleProblem, visits: Visits, point: int) -> Iterator[Visits]:
    actions, others = visits[point], {at: each for at, each in visits.items() if at != point}
    yield others
    if len(actions) > 1:
        yield from (others | {point: tuple(each for each in actions if each is not out)} for out in actions)
        return
    price, amount = sum(problem.evaluator.prices(point, actions, visits)), amount_of_work(actions)
    within = ((each,) for each in problem.actions if each.work.keys() <= actions[0].work.keys())
    for lighter in sorted((each for each in within if amount_of_work(each) < amount), key=amount_of_work):
        if abs(sum(problem.evaluator.prices(point, lighter, visits)) - price) <= _SAME_COST * price:
            yield others | {point: lighter}
    if point + 1 < problem.times.size - 1 and point + 1 not in visits:
        yield others | {point + 1: actions}
