"""The proven cheapest design, by branch and bound over arrays of designs.

Plates are sized one at a time. A term counts once its plates are sized, and an unsized plate counts at its least
value. The bound assumes nothing about thicker plates being safer: their weight can worsen buckling.
"""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np
from attrs import frozen

from tankframe.api import Array, Check, DesignPlanner, DesignProblem, Mask, Message, Rows, Sizing, Term, hookimpl
from tankframe_plugins import sources
from tankframe_plugins.planners.design_greedy import design_greedy
from tankframe_plugins.planners.limits import PART_OF_A_SET, TIME_LIMIT, LimitReachedError, time_limited

_CELLS_AT_ONCE = 400_000


@frozen(eq=False)
class _Branches:
    """Designs whose first plates are sized: the sizes' places, shaped (plates, designs), and what follows from them.

    `floor` is the least failure probability that they can have, shaped (designs, times).
    """

    places: Rows
    value: Array
    floor: Array
    bound: Array

    def take(self, rows: Rows | slice | Mask) -> "_Branches":
        return _Branches(self.places[:, rows], self.value[rows], self.floor[rows], self.bound[rows])


class _Search:
    """Sizes the plates in `order`, one at each level. The courses come last, from the bottom up.

    `joined` holds, by level, the tables of the blocks that read that plate alone. `raising` holds the terms of all
    other blocks, each at the level of its last plate. `unsized` is the least value of the plates after each level.
    """

    def __init__(self, problem: DesignProblem) -> None:
        self.problem, self.sizes = problem, problem.sizes
        courses = problem.tank.course_names
        self.order = [*(plate for plate in reversed(problem.plates) if plate not in courses), *courses]
        self.first_course = len(self.order) - len(courses)
        self.values = np.array([problem.value(plate, self.sizes) for plate in self.order])
        self.best: Rows | None = None
        self.upper = math.inf
        self.open: list[_Branches] = []
        # Blocks fail independently, so a whole one multiplies into the floor. A single term only bounds it from below.
        self.joined: list[list[Array]] = [[] for _ in self.order]
        self.raising: list[list[tuple[Term, float]]] = [[] for _ in self.order]
        self.tables: dict[Term, Array] = {}
        for block in problem.blocks:
            plates = frozenset().union(*map(problem.plates_of, block))
            if len(plates) == 1:
                self.joined[self.level_of(plates)].append(np.max([self.table(term) for term in block], axis=0))
            else:
                for term in block:
                    self.add_raising(term)
        self.allowed = np.ones(self.values.shape, bool)
        for level, plate in enumerate(self.order):
            for table in self.joined[level]:
                self.allowed[level] &= table.max(axis=1) <= problem.limit
            limits = [(term, problem.limit / share) for term, share in self.raising[level]]
            for term, limit in (*limits, *problem.own_limits.items()):
                if problem.plates_of(term) == {plate}:
                    self.allowed[level] &= self.table(term).max(axis=1) <= limit
        for level in range(len(self.order) - 2, self.first_course - 1, -1):
            self.allowed[level] &= np.logical_or.accumulate(self.allowed[level + 1])
        least = np.where(self.allowed, self.values, np.inf).min(axis=1)
        self.unsized = np.append(np.cumsum(least[::-1])[::-1], 0.0)[1:]

    def level_of(self, plates: frozenset[str]) -> int:
        return max(map(self.order.index, plates))

    def add_raising(self, term: Term) -> None:
        self.raising[self.level_of(self.problem.plates_of(term))].append((term, 1.0))
        if not isinstance(term, Check) and len(self.problem.plates_of(term)) > 1:
            for check in term:
                self.raising[self.level_of(self.problem.plates_of(check))].insert(0, ((check,), PART_OF_A_SET))

    def table(self, term: Term) -> Array:
        """A term of one plate, by size and time."""
        if term not in self.tables:
            self.tables[term] = self.problem.failure_probability(
                term, dict.fromkeys(self.problem.plates_of(term), self.sizes)
            )
        return self.tables[term]

    def curves(self, term: Term, places: Rows, times: slice = slice(None), correlation: float = 0.0) -> Array:
        plates = self.problem.plates_of(term)
        if len(plates) == 1 and not correlation:
            return np.asarray(self.table(term)[:, times][places[self.level_of(plates)]])
        sizes = dict(zip(self.order, self.sizes[places], strict=False))
        return self.problem.failure_probability(term, sizes, self.problem.times[times], correlation)

    def offer(self, places: Rows) -> bool:
        """Price whole designs by the study's own rule, and keep the best. Says whether there is a new best."""
        problem, count = self.problem, places.shape[1]

        def probability(term: Term, correlation: float = 0.0) -> Array:
            return self.curves(
                term if isinstance(term, Check) else tuple(term), places, correlation=correlation
            ).ravel()

        curve = problem.aggregate(probability, count * problem.times.size).reshape(count, -1)
        holds = curve.max(axis=1) <= problem.limit
        for check, limit in problem.own_limits.items():
            holds &= self.curves(check, places).max(axis=1) <= limit
        value = np.take_along_axis(self.values, places, axis=1).sum(axis=0)
        costs = np.where(holds, problem.cost(value, curve), np.inf)
        if costs.min() >= self.upper * (1 - 1e-12):
            return False
        self.best, self.upper = places[:, costs.argmin()], float(costs.min())
        return True

    def descend(self) -> None:
        """A first upper bound: change a plate by a size, or move a size from one course to another, while that pays."""
        steps = np.eye(len(self.order), dtype=np.intp)
        courses = slice(self.first_course, None)
        moves = np.array([*steps, *-steps, *(up - down for up, down in product(steps[courses], repeat=2))]).T
        if moves.shape[1] > 1000:
            moves = moves[:, : 2 * len(steps)]
        better = True
        while better and self.best is not None:
            self.problem.progress("improving a first design")
            near = self.best[:, None] + moves
            listed = ((near >= 0) & (near < self.sizes.size)).all(axis=0)
            tapering = (np.diff(near[courses], axis=0) <= 0).all(axis=0)
            better = self.offer(near[:, listed & tapering])

    def run(self) -> None:
        times = self.problem.times.size
        if self.allowed.any(axis=1).all():
            self.open = [_Branches(np.zeros((0, 1), np.intp), np.zeros(1), np.zeros((1, times)), np.zeros(1))]
        step = max(_CELLS_AT_ONCE // (times * self.sizes.size), 1) * 4
        while self.open:
            self.problem.progress(f"searching designs; the best so far costs {self.upper:,.0f}")
            branches = self.grown(self.open[-1].take(self.open[-1].bound < self.upper))
            if len(branches.places) == len(self.order):
                for start in range(0, branches.bound.size, 64):
                    some = branches.take(slice(start, start + 64))
                    if some.bound[0] < self.upper:
                        self.problem.progress("")
                        self.offer(some.places)
                self.open.pop()
            else:
                self.open[-1:] = [branches.take(slice(at, at + step)) for at in range(0, branches.bound.size, step)][
                    ::-1
                ]

    def grown(self, branches: _Branches) -> _Branches:
        """The branches with one more plate sized, less those that cannot win, the most promising first."""
        problem, level = self.problem, len(branches.places)
        value = branches.value[:, None] + self.values[level]
        # The cost is linear in the value, so two prices give the bound for every size.
        base, slope = (problem.cost(np.full(branches.value.size, each), branches.floor)[:, None] for each in (0.0, 1.0))
        possible = self.allowed[level] & (
            base + (slope - base) * (value + self.unsized[level]) < self.upper * (1 + 1e-9)
        )
        if level > self.first_course:
            possible &= np.arange(self.sizes.size) <= branches.places[-1][:, None]
        parents, sizes = np.nonzero(possible)
        places, value = np.vstack([branches.places[:, parents], sizes]), value[parents, sizes]
        wide = [(term, share) for term, share in self.raising[level] if len(problem.plates_of(term)) > 1]
        ends = np.zeros(sizes.size)
        for term, share in wide:
            # Most designs fail at the horizon, so look there alone before paying for whole curves.
            if sizes.size:
                ends = np.maximum(ends, share * self.curves(term, places, slice(-1, None))[:, 0])
                held = ends <= problem.limit
                parents, sizes, places, value, ends = (
                    parents[held],
                    sizes[held],
                    places[:, held],
                    value[held],
                    ends[held],
                )
        floor = branches.floor[parents]
        for term, share in self.raising[level]:
            if (term, share) not in wide:
                floor = np.maximum(floor, share * self.table(term)[sizes])
        floor[:, -1] = np.maximum(floor[:, -1], ends)
        for table in self.joined[level]:
            floor += table[sizes] * (1 - floor)
        bound = problem.cost(value + self.unsized[level], floor)
        kept = np.flatnonzero((bound < self.upper) & (floor.max(axis=1) <= problem.limit * (1 + 1e-12)))
        return _Branches(places, value, floor, bound).take(kept[np.argsort(bound[kept])])


def design_exact(problem: DesignProblem, *, time_limit: float) -> Sizing:
    by_rule = design_greedy(problem)
    search = _Search(problem)
    stopped, lower = "", math.inf
    try:
        if by_rule.plates:
            search.offer(np.searchsorted(problem.sizes, [by_rule.plates[plate] for plate in search.order])[:, None])
        with time_limited(problem, time_limit):
            search.descend()
            search.run()
    except LimitReachedError as stop:
        stopped = stop.reason
        lower = min((float(each.bound.min()) for each in search.open if each.bound.size), default=0.0)
    if search.best is None:
        unproved = Message(
            "no-design-unproved",
            "{by_rule} The search has not proved that no design will do. {why}",
            by_rule=by_rule.reason,
            why=stopped,
        )
        return Sizing(None, optimal=not stopped, reason=unproved if stopped else by_rule.reason)
    plates = dict(zip(search.order, problem.sizes[search.best].tolist(), strict=True))
    return Sizing(plates, optimal=not stopped, lower_bound=min(lower, search.upper), reason=stopped)


@hookimpl
def tankframe_planner() -> Iterator[DesignPlanner]:
    yield DesignPlanner(
        name="design-exact",
        label="cheapest design",
        summary="The proven cheapest plates, risk included, by branch and bound.",
        source=sources.OWN,
        function=design_exact,
        options={"time_limit": TIME_LIMIT},
    )
