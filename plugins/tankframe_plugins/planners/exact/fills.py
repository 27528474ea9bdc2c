"""What a search is told about the fill height, which is no part of its states."""

from collections.abc import Mapping, Sequence

import numpy as np
from attrs import frozen

from tankframe.api import Action, Array, Clocks, Rows, ScheduleProblem, Term


@frozen(eq=False)
class Fills:
    """The deratings that are `settled`, by control point, and for each fill height the `intervals` that may have it.

    Where several are possible, each term counts at its best one, which gives a lower bound. The `optional` deratings
    may then be taken for their other work.
    """

    problem: ScheduleProblem
    settled: Mapping[int, Action]
    intervals: Mapping[float, range]
    optional: Sequence[Action] = ()

    def probability(self, term: Term, clocks: Mapping[str, Clocks], correlation: float = 0.0) -> Array:
        """The first half of the rows are the starts of intervals, and the second half their ends."""
        ages = clocks[min(self.problem.elements_of(term))].service_age
        assert ages is not None
        interval = np.tile(np.searchsorted(self.problem.times, ages[: ages.size // 2]), 2)
        return self.in_intervals(interval, term, clocks, correlation)

    def in_intervals(self, interval: Rows, term: Term, clocks: Mapping[str, Clocks], correlation: float = 0.0) -> Array:
        """Each row at the fill of its own interval."""
        read = {element: clocks[element] for element in self.problem.elements_of(term)}
        least = np.ones(interval.size)
        for fill, span in self.intervals.items():
            rows = np.flatnonzero((interval >= span.start) & (interval < span.stop))
            if rows.size:
                taken = {own: _taken(own, rows) for own in set(read.values())}
                some = {element: taken[own] for element, own in read.items()}
                values = self.problem.failure_probability(term, some, correlation, fill_height=fill)
                least[rows] = np.minimum(least[rows], values)
        return least


def _taken(clocks: Clocks, rows: Rows) -> Clocks:
    return clocks.map(lambda column: column[rows])
