"""Improving a schedule by small changes, where the search could not try every control point."""

from collections.abc import Iterator

from tankframe.api import ScheduleProblem, Visits

_SHIFTS = (-1, 1, -2, 2)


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
