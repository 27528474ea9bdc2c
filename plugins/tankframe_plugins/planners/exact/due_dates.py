"""Inspection intervals as part of the search's state: the control point by which each inspection is next due."""

from collections.abc import Sequence

import numpy as np

from tankframe.api import Action, Array, Inspection, Rows, ScheduleProblem


class DueDates:
    """The due date of inspections that the same actions make, with the tables of a `Unit`.

    A state is the control point by which they are due, and a move the longest interval after the visit, or None for a
    visit that is no such inspection. `follows` leaves out what wear takes off an interval, so the bounds stay lower
    bounds; the search puts that in.
    """

    only_for = None
    elements: frozenset[str] = frozenset()

    def __init__(self, problem: ScheduleProblem, inspections: list[Inspection], options: Sequence[tuple[Action, ...]]):
        self.inspections = inspections
        self.moves = list(dict.fromkeys(map(self.move_for, options)))
        points, due_point = problem.times.size - 1, problem.inspections.due_point
        self._count = points + 1
        self.size = points * self._count
        self.layer_of_column = np.repeat(np.arange(1, points + 1), self._count)
        self.follows: list[Rows] = []
        self.prices: list[Array] = []
        due = due_point(np.array([min(each.first_due for each in inspections)]))
        for point in range(points):
            after = [
                due if years is None else np.full(due.size, due_point(problem.times[point] + years, point))
                for years in self.moves
            ]
            self.follows.append(np.array(after).T)
            self.prices.append(np.where(self.follows[-1] > point, 0.0, np.inf))
            due = np.arange(self._count)
        # At the horizon nothing more is due.
        self.follows[-1][:] = points

    def move_for(self, option: tuple[Action, ...]) -> float | None:
        if not self.inspections[0].is_met_by(option):
            return None
        return min(each.longest_after(option) for each in self.inspections)

    def rows(self, layer: int) -> slice:
        return slice((layer - 1) * self._count, layer * self._count)


def due_dates_of(problem: ScheduleProblem, options: Sequence[tuple[Action, ...]]) -> list[DueDates]:
    alike: dict[frozenset[Action], list[Inspection]] = {}
    for inspection in problem.inspections:
        alike.setdefault(inspection.actions, []).append(inspection)
    return [DueDates(problem, each, options) for each in alike.values()]
