"""Branch and bound over when to lower the fill, and to which height.

A branch has some deratings settled, and a window of control points for the next. Its bound is the cheapest schedule
in which every interval has the best fill that the branch allows, plus the least price of the capacity lost. A window
that survives is halved. A single control point is planned exactly, and opens a branch for each lower fill after it.
"""

import heapq
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count

import numpy as np
from attrs import evolve, frozen

from tankframe.api import Action, Array, Clocks, Message, Rows, Schedule, ScheduleProblem, Term, Visits
from tankframe_plugins.planners.limits import LimitReachedError, time_limited

_CLOSED_WITHIN = 1e-9


@frozen(eq=False)
class Fills:
    """What one search takes the fill height to be. The fill is no part of its states.

    `settled` holds the deratings that are fixed, by control point. `intervals` gives, for each fill height, the
    intervals that may have it. Where several are possible, each term counts at its safest one, which gives a lower
    bound. The `optional` deratings may then be taken for their other work.
    """

    problem: ScheduleProblem
    settled: Mapping[int, Action]
    intervals: Mapping[float, range]
    optional: Sequence[Action] = ()

    def probability(self, term: Term, clocks: Mapping[str, Clocks], correlation: float = 0.0) -> Array:
        """A term's probability. The first half of the rows are the starts of intervals, and the rest their ends."""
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


# Takes the fills and a cost to beat. Gives any cheaper schedule, with a lower bound, and a reason if it is not proved.
Solver = Callable[[Fills, float], Schedule]


@frozen(eq=False)
class _Branch:
    """The schedules that have the `settled` deratings, and then `action` at some control point of the `window`.

    None costs less than `floor`, apart from the capacity lost and that action's fee.
    """

    settled: Mapping[int, Action]
    action: Action
    window: range
    floor: float


class _Search:
    def __init__(self, problem: ScheduleProblem, solve: Solver, without: Schedule) -> None:
        self.problem, self.solve, self.points = problem, solve, problem.times.size - 1
        self.best = without.visits
        self.upper = math.inf if self.best is None else problem.evaluator.evaluate(self.best).total
        # The bounds of the parts that were searched without a proof, each with the reason.
        self.unproved = [] if without.optimal else [(without.lower_bound or 0.0, without.reason)]
        self.queue: list[tuple[float, int, _Branch]] = []
        self.order = count()

    def run(self) -> None:
        for branch in self.branches_after({}, 0.0):
            self.push(branch)
        while self.queue and self.may_win(self.queue[0][0]):
            # It stays in the queue until it is done, so that its bound counts if the time runs out.
            parts = self.split(self.queue[0][2])
            heapq.heappop(self.queue)
            for branch in parts:
                self.push(branch)

    def may_win(self, bound: float) -> bool:
        return bound < self.upper * (1 - _CLOSED_WITHIN)

    def push(self, branch: _Branch) -> None:
        if branch.window:
            bound = branch.floor + min(self.price(branch, point) for point in branch.window)
            heapq.heappush(self.queue, (bound, next(self.order), branch))

    def price(self, branch: _Branch, point: int) -> float:
        """What the branch costs beyond its floor, at least, if it derates at this control point."""
        fee = 0.0 if branch.action.needs_visit else branch.action.fee * self.problem.discount[point]
        return fee + self.problem.capacity_cost(_visits({**branch.settled, point: branch.action}))

    def deratings_below(self, settled: Mapping[int, Action]) -> list[Action]:
        fill = min(map(_fill, settled.values()), default=math.inf)
        return [each for each in self.problem.actions if each.fill_height is not None and each.fill_height < fill]

    def branches_after(self, settled: Mapping[int, Action], floor: float) -> Iterator[_Branch]:
        for action in self.deratings_below(settled):
            yield _Branch(settled, action, range(max(settled, default=-1) + 1, self.points), floor)

    def split(self, branch: _Branch) -> list[_Branch]:
        """Halve a branch, unless its bound rules it out; or plan it exactly, if one control point is left."""
        hopeful = [point for point in branch.window if self.may_win(branch.floor + self.price(branch, point))]
        window = range(hopeful[0], hopeful[-1] + 1)
        earliest = {**branch.settled, window.start: branch.action}
        if len(window) == 1:
            self.plan(earliest, branch.floor)
            return list(self.branches_after(earliest, branch.floor))
        lower = self.deratings_below(earliest)
        intervals = self.intervals({**branch.settled, window[-1]: branch.action})
        intervals |= {_fill(each): range(window.start, self.points) for each in (branch.action, *lower)}
        optional = [each for each in (branch.action, *lower) if each.needs_visit]
        ceiling = self.upper - min(self.price(branch, point) for point in window)
        relaxed = self.solve(Fills(self.problem, branch.settled, intervals, optional), ceiling)
        if relaxed.optimal and relaxed.visits is None:
            return []
        floor, middle = max(branch.floor, relaxed.lower_bound or 0.0), len(window) // 2
        return [evolve(branch, window=half, floor=floor) for half in (window[middle:], window[:middle])]

    def intervals(self, settled: Mapping[int, Action]) -> dict[float, range]:
        starts = [0, *settled, self.points]
        fills = [self.problem.tank.product.fill_height, *map(_fill, settled.values())]
        return {fill: range(*starts[place : place + 2]) for place, fill in enumerate(fills)}

    def plan(self, settled: Mapping[int, Action], floor: float) -> None:
        capacity = self.problem.capacity_cost(_visits(settled))
        found = self.solve(Fills(self.problem, settled, self.intervals(settled)), self.upper - capacity)
        if found.visits is not None:
            self.best, self.upper = found.visits, self.problem.evaluator.evaluate(found.visits).total
        if not found.optimal:
            self.unproved.append((capacity + max(floor, found.lower_bound or 0.0), found.reason))


def with_deratings(problem: ScheduleProblem, without: Schedule, solve: Solver, time_limit: float) -> Schedule:
    """The cheapest schedule of all, from the cheapest `without` a derating."""
    search = _Search(problem, solve, without)
    try:
        with time_limited(problem, time_limit):
            search.run()
    except LimitReachedError as stop:
        search.unproved.append((search.queue[0][0], stop.reason))
    open_parts = [each for each in search.unproved if search.may_win(each[0])]
    if open_parts:
        bound, reason = min(open_parts)
        return Schedule(search.best, lower_bound=bound, reason=reason)
    if search.best is None:
        reason = Message(
            "no-schedule-at-any-fill",
            "No schedule holds the target up to the horizon, even with a lower fill, with one action at each control "
            "point and within the budget. A shorter step, a larger budget or a lower target would help.",
        )
        return Schedule(None, optimal=True, reason=reason)
    return Schedule(search.best, optimal=True, lower_bound=search.upper)


def _visits(settled: Mapping[int, Action]) -> Visits:
    return {point: (action,) for point, action in settled.items()}


def _fill(action: Action) -> float:
    assert action.fill_height is not None
    return action.fill_height
