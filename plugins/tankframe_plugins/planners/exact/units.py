"""Units: parts of the tank whose states are few enough to list in full."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from tankframe.api import Array, Check, Clocks, LastRepairs, Rows, ScheduleProblem, Work
from tankframe_plugins.planners.limits import LimitReachedError


class TooManyStatesError(LimitReachedError):
    """A unit cannot be listed in full."""


def state_keys(states: Rows) -> Rows:
    """One number for each distinct column."""
    key, span = np.zeros(states.shape[1], np.intp), 1
    for state in states:
        size = int(state.max(initial=0)) + 1
        if span * size >= 2**62:
            key, span = np.unique(key, return_inverse=True)[1], key.size
        key, span = key * size + state, span * size
    return key


class Unit:
    """Groups of elements, where every action treats the elements of a group alike. A move is each group's work.

    A group's state holds the control points of its latest renewal, pit repair, crack repair and reinforcement, counted
    from 1, and which move reinforced; 0 stands for none. Layer i holds the states just before control point i.
    `follows[i][state, move]` is a state of the next layer, and `prices[i]` what the move costs.
    Tables over all layers but the first are shaped (2, states): at the start and the end of the interval before.
    A unit that is `only_for` a check spans the units that the check reads. It keeps that check's clocks alone,
    and pays for no repair.
    """

    def __init__(
        self,
        problem: ScheduleProblem,
        groups: list[list[str]],
        works: Sequence[Mapping[str, Work]],
        most_states: int,
        only_for: Check | None = None,
    ) -> None:
        self.problem, self.groups, self.only_for = problem, groups, only_for
        self.elements = {element for group in groups for element in group}
        self.moves = list(dict.fromkeys(map(self.move_of, works)))
        self.follows: list[Rows] = []
        self._read = [problem.clocks_read(only_for or group) for group in groups]
        layers = [np.zeros((len(groups), 5, 1), np.int16)]
        for point in range(1, problem.times.size):
            problem.progress("listing states")
            after = np.stack([self._moved(layers[-1], place, point) for place in range(len(self.moves))], axis=3)
            after = after.reshape(len(groups), 5, layers[-1].shape[2] * len(self.moves))
            keys = state_keys(after.reshape(5 * len(groups), after.shape[2]))
            _, first, places = np.unique(keys, return_index=True, return_inverse=True)
            self.follows.append(places.reshape(-1, len(self.moves)))
            layers.append(after[:, :, first])
            if sum(layer.shape[2] for layer in layers) > most_states:
                raise TooManyStatesError(
                    f"{groups[0][0]} alone has too many states; raise `max_states`, or take a longer step."
                )
        self.counts = np.array([layer.shape[2] for layer in layers])
        self._states, self._starts = np.concatenate(layers, axis=2), np.append(0, np.cumsum(self.counts))
        self._layer = np.repeat(np.arange(len(layers)), self.counts)
        self.size, self.layer_of_column = self._layer.size - 1, self._layer[1:]

    def move_of(self, work: Mapping[str, Work]) -> tuple[Work, ...]:
        return tuple(work.get(group[0], Work()) for group in self.groups)

    def _moved(self, states: np.ndarray, place: int, point: int) -> np.ndarray:
        """Clocks that nothing reads are left alone, so that states which differ only in them are one."""
        states = states.copy()
        for after, work, read in zip(states, self.moves[place], self._read, strict=True):
            if "full" in work.kinds:
                after[0], after[1:] = point, 0
            if "partial" in work.kinds and "pit_age" in read:
                after[1] = point
            if "cracks" in work.kinds and "crack_age" in read:
                after[2] = point
            if work.reinforcement:
                after[3], after[4] = point, place
        return states

    def rows(self, layer: int) -> slice:
        """A layer's columns in a table."""
        return slice(self._starts[layer] - 1, self._starts[layer + 1] - 1)

    def clocks(self, columns: Rows) -> dict[str, Clocks]:
        """The clocks in these columns of a table: first at the start of their intervals, then at the end."""
        layer = self._layer[columns + 1]
        return self._clocks(np.tile(columns + 1, 2), self.problem.times[np.concatenate([layer - 1, layer])])

    def _clocks(self, rows: Rows, times: Array) -> dict[str, Clocks]:
        ages, clocks = np.append(-np.inf, self.problem.times), {}
        with_history = {repair.element for repair in self.problem.tank.history}
        for place, (group, states) in enumerate(zip(self.groups, self._states[:, :, rows], strict=True)):
            added = np.array([move[place].reinforcement for move in self.moves])[states[4]]
            last, shared = LastRepairs(ages[states[0]], ages[states[1]], ages[states[2]], ages[states[3]], added), None
            for element in group:
                if element in with_history:
                    clocks[element] = self.problem.clocks(element, times, last)
                else:
                    clocks[element] = shared = shared or self.problem.clocks(element, times, last)
        return clocks

    @cached_property
    def prices(self) -> list[Array]:
        rows = np.arange(self._starts[-2])
        clocks, prices = (
            self._clocks(rows, self.problem.times[self._layer[rows]]),
            np.zeros((rows.size, len(self.moves))),
        )
        for place, group in enumerate([] if self.only_for else self.groups):
            for work in dict.fromkeys(move[place] for move in self.moves if move[place] != Work()):
                price = sum(self.problem.price(element, work, clocks[element]) for element in group) + np.zeros(
                    rows.size
                )
                if work.reinforcement and "full" not in work.kinds:
                    price[self._states[place, 3, rows] > 0] = np.inf
                prices[:, [move[place] == work for move in self.moves]] += price[:, None]
        return np.split(prices, self._starts[1:-2])
