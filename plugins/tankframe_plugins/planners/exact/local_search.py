"""Small changes to a finished plan: to make it cheaper, or to choose among equally cheap ones."""

from collections.abc import Iterator

from tankframe.api import Action, ScheduleProblem, Visits

_SHIFTS = (-1, 1, -2, 2)
# Costs that differ by less than this share are equal.
_SAME_COST = 1e-9


def improvements(problem: ScheduleProblem, visits: Visits) -> Iterator[tuple[Visits, float]]:
    """Ever cheaper feasible schedules, each with its cost, until no neighbour is cheaper."""
    cost, improved = problem.evaluator.evaluate(visits).total, True
    while improved:
        improved = False
        for trial in _neighbours(visits, problem.times.size - 1):
            problem.progress("improving the plan")
            priced = problem.evaluator.evaluate(trial)
            if not priced.faults and priced.total < cost * (1 - 1e-9):
                visits, cost, improved = trial, priced.total, True
                yield visits, cost
                break


def _neighbours(visits: Visits, points: int) -> Iterator[Visits]:
    """With one visit left out, or moved to a free control point nearby."""
    for point, actions in visits.items():
        others = {at: each for at, each in visits.items() if at != point}
        yield others
        for moved in (point + shift for shift in _SHIFTS):
            if 0 <= moved < points and moved not in visits:
                yield others | {moved: actions}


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
    """The plan with this visit left out, with less work at the same price, or one step later."""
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
