"""The parts of the search's state, each with few enough values to list: units of the tank, and due dates."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from tankframe.api import (
    Action,
    Array,
    Check,
    Clocks,
    Inspection,
    Mask,
    Message,
    Rows,
    ScheduleProblem,
    Term,
    Work,
    element_name,
)
from tankframe_plugins.planners.exact.derating import Fills
from tankframe_plugins.planners.exact.states import (
    REINFORCED,
    DatedStates,
    ExposureStates,
    ProtectedStates,
    States,
    protects,
    states_for,
)
from tankframe_plugins.planners.limits import MAX_STATES_KEY, PART_OF_A_SET, LimitReachedError

# A `ProtectedStates` state shares no probability with another, so it takes as long as about this many plain ones.
COST_OF_A_WHOLE_PAST = 40
# Beyond this a field is renumbered before it joins a key, which then cannot overflow.
_WIDEST_FIELD = 2**31


class TooManyStatesError(LimitReachedError):
    """A unit cannot be listed in full. It is `protected` if a plan may put linings or the like on it."""

    def __init__(self, element: str, protected: bool) -> None:
        super().__init__(
            Message(
                "too-many-states",
                "{element} alone has too many states; raise {key}, or take a longer step.",
                element=element_name(element),
                key=MAX_STATES_KEY,
            )
        )
        self.protected = protected


def state_keys(states: Iterable[States], count: int) -> Rows:
    """One number for each distinct column of `count` states, given field by field."""
    key, span = np.zeros(count, np.intp), 1
    for field in states:
        size = int(field.max(initial=0)) + 1
        if size == 1:
            continue
        if size > _WIDEST_FIELD:
            values = np.unique(field)
            field, size = np.searchsorted(values, field), values.size
        if span * size >= 2**62:
            key, span = np.unique(key, return_inverse=True)[1], key.size
        key, span = key * size + field, span * size
    return key


class Unit:
    """Groups of elements, where every action treats the elements of a group alike. A move is each group's work.

    Layer i holds the states just before control point i.
    `follows[i][state, move]` is a state of the next layer, and `prices[i]` what the move costs.
    Tables over all layers but the first are shaped (2, states): at the start and the end of the interval before.
    A unit that is `only_for` a check spans the units that the check reads. It keeps that check's clocks alone,
    and pays for no repair. Moves that put on protection are barred except at every `stride`-th control point.
    """

    def __init__(
        self,
        problem: ScheduleProblem,
        groups: list[list[str]],
        *,
        works: Sequence[Mapping[str, Work]],
        most_states: int,
        stride: int,
        only_for: Check | None = None,
        fills: Fills | None = None,
    ) -> None:
        self._fills = fills
        self.problem, self.groups, self.only_for, self._stride = problem, groups, only_for, stride
        self.elements = {element for group in groups for element in group}
        self.moves = list(dict.fromkeys(map(self.move_of, works)))
        self._protecting = np.array(
            [any(protects(problem, *pair) for pair in zip(groups, zip(move), strict=True)) for move in self.moves]
        )
        # Pairs of a group's index and the states of some of its elements.
        self._parts: list[tuple[int, DatedStates]] = [
            (place, part)
            for place, group in enumerate(groups)
            for part in states_for(problem, group, [move[place] for move in self.moves], self._clocks_read(group))
        ]
        self.follows: list[Rows] = []
        layers = self._listed(most_states)
        self._states = [np.concatenate(each, axis=1) for each in zip(*layers, strict=True)]
        self.counts = np.array([1, *(follows.max() + 1 for follows in self.follows)])
        self._starts = np.append(0, np.cumsum(self.counts))
        self._layer = np.repeat(np.arange(len(layers)), self.counts)
        self.size, self.layer_of_column = self._layer.size - 1, self._layer[1:]

    def move_of(self, work: Mapping[str, Work]) -> tuple[Work, ...]:
        return tuple(work.get(group[0], Work()) for group in self.groups)

    def _clocks_read(self, group: list[str]) -> frozenset[str]:
        if self.only_for and set(group).isdisjoint(self.only_for.reads):
            return frozenset()
        return self.problem.clocks_read(self.only_for or group)

    def _listed(self, most_states: int) -> list[list[States]]:
        """The states by layer and part. Also fills in `follows`."""
        layers, count, total = [[part.start() for _, part in self._parts]], 1, 1
        if any(isinstance(part, ProtectedStates) for _, part in self._parts):
            most_states //= COST_OF_A_WHOLE_PAST
        is_protected = any(isinstance(part, ProtectedStates | ExposureStates) for _, part in self._parts)
        for point in range(self.problem.times.size - 1):
            self.problem.progress("listing states")
            after = self._moved(layers[-1], point)
            keys = state_keys((field for states in after for field in states), count * len(self.moves))
            _, first, places = np.unique(keys, return_index=True, return_inverse=True)
            if is_protected:
                # Protection multiplies the states. Those that miss a target are dead ends, so merge them into one.
                missed = self._missing_a_target([states[:, first] for states in after], point + 1)
                standing_for = np.where(missed, missed.argmax(), np.arange(first.size))
                kept = standing_for == np.arange(first.size)
                first, places = first[kept], (np.cumsum(kept) - 1)[standing_for][places]
            self.follows.append(places.reshape(len(self.moves), -1).T)
            layers.append([states[:, first] for states in after])
            count, total = first.size, total + first.size
            if total > most_states:
                raise TooManyStatesError(self.groups[0][0], is_protected)
        return layers

    def _barred(self, point: int) -> Mask:
        return np.asarray(self._protecting & (point % self._stride > 0))

    def _moved(self, layer: list[States], point: int) -> list[States]:
        """By part: all the states after the first move, then after the second, and so on."""
        nothing = self.move_of({})
        moves = [nothing if barred else move for move, barred in zip(self.moves, self._barred(point), strict=True)]
        return [
            np.hstack([part.moved(states, move[place], point) for move in moves])
            for (place, part), states in zip(self._parts, layer, strict=True)
        ]

    def _missing_a_target(self, layer: list[States], point: int) -> Mask:
        """Which states miss a target just before the control point, whatever is done to other units."""
        layers = np.full(layer[0].shape[1], point)
        clocks, missed = self._clocks(layer, layers, self.problem.times[layers]), np.zeros(layers.size, bool)
        for term, limit in self._own_limits:
            if self._fills:
                probability = self._fills.in_intervals(layers - 1, term, clocks)
            else:
                probability = self.problem.failure_probability(term, clocks)
            missed |= probability > limit * (1 + 1e-12)
        return missed

    @cached_property
    def _own_limits(self) -> list[tuple[Term, float]]:
        """The terms that depend on this unit alone, each with a probability that it must not exceed."""
        problem = self.problem

        def is_own(check: Check) -> bool:
            return self.only_for in (None, check) and problem.elements_of(check) <= self.elements

        limits: list[tuple[Term, float]] = [pair for pair in problem.own_limits.items() if is_own(pair[0])]
        for term in (term for block in problem.blocks for term in block):
            if isinstance(term, Check):
                limits += [(term, problem.limit)] if is_own(term) else []
            elif own := tuple(filter(is_own, term)):
                limits.append((own, problem.limit if len(own) == len(term) else problem.limit / PART_OF_A_SET))
        return limits

    def rows(self, layer: int) -> slice:
        """A layer's columns in a table."""
        return slice(self._starts[layer] - 1, self._starts[layer + 1] - 1)

    def clocks(self, columns: Rows) -> dict[str, Clocks]:
        """The clocks in these columns of a table: first at the start of their intervals, then at the end."""
        rows, layer = np.tile(columns + 1, 2), self._layer[columns + 1]
        times = self.problem.times[np.concatenate([layer - 1, layer])]
        return self._clocks([states.take(rows, axis=1) for states in self._states], np.tile(layer, 2), times)

    def _clocks(self, states: list[States], layers: Rows, times: Array) -> dict[str, Clocks]:
        clocks: dict[str, Clocks] = {}
        for (_, part), own in zip(self._parts, states, strict=True):
            clocks |= part.clocks(own, layers, times)
        return clocks

    @cached_property
    def prices(self) -> list[Array]:
        size = self._starts[-2]
        states, layers = [each[:, :size] for each in self._states], self._layer[:size]
        prices = np.zeros((size, len(self.moves)))
        for (place, part), own in [] if self.only_for else zip(self._parts, states, strict=True):
            clocks = part.clocks(own, layers, self.problem.times[layers])
            for work in dict.fromkeys(move[place] for move in self.moves if move[place] != Work()):
                price = sum(self.problem.price(element, work, clocks[element]) for element in part.elements)
                price = price + np.zeros(size)
                if work.effect.adds and not work.effect.renews:
                    price[own[REINFORCED] > 0] = np.inf
                prices[:, [move[place] == work for move in self.moves]] += price[:, None]
        by_point = np.split(prices, self._starts[1:-2])
        for point, each in enumerate(by_point):
            each[:, self._barred(point)] = np.inf
        return by_point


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
