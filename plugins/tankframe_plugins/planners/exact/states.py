"""The state of a group of elements that every action treats alike, as rows of whole numbers.

A state keeps only what a check or a price reads, so that plans which differ in nothing else reach one state.
Control points are counted from 1 here, and 0 stands for none.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from attrs import evolve
from numpy.typing import NDArray

from tankframe.api import Array, Clocks, LastRepairs, Reinforcement, Rows, ScheduleProblem, Work
from tankframe_plugins.planners.exact.protection import Protection, protects

# Shaped (fields, states).
States: TypeAlias = NDArray[np.signedinteger[Any]]
# The control points of the latest repairs; the places of the added and of the design thickness in their lists;
# the case of protection; and exposures.
RENEWED, PITS, CRACKS, REINFORCED, ADDED, DESIGN, PROTECTION, EXPOSURE, PIT_EXPOSURE, ADDED_EXPOSURE = range(10)
# Exposures are counted in whole ticks, so that equal sums are equal in any order.
TICKS_PER_YEAR = 1e10
_AGES = frozenset({"age", "pit_age", "rate_changes"})


class DatedStates:
    """The dates of the latest repairs. They tell all where a plan puts on no protection."""

    fields = PROTECTION
    dtype: type[np.signedinteger[Any]] = np.int16

    def __init__(self, problem: ScheduleProblem, elements: list[str], works: Sequence[Work], read: frozenset[str]):
        """`read` names the clocks that count; if it is empty, the design thickness alone does."""
        self.problem, self.elements, self.read = problem, elements, read
        self.added = sorted({0.0, *(work.effect.adds for work in works)})
        self.designs = sorted({0.0, *(work.effect.thickness or 0.0 for work in works)})
        self.dates_pits = not read.isdisjoint({"pit_age", "pit_exposure"})

    def start(self) -> States:
        return np.zeros((self.fields, 1), self.dtype)

    def moved(self, states: States, work: Work, point: int) -> States:
        """The states at the end of the interval that begins with this work; `point` is counted from 0."""
        states, effect = states.copy(), work.effect
        if effect.thickness:
            states[DESIGN] = self.designs.index(effect.thickness)
        if effect.renews:
            states[RENEWED], states[PITS:DESIGN] = (point + 1 if self.read else 0), 0
        elif effect.resets_pits and self.dates_pits:
            states[PITS] = point + 1
        elif effect.resets_pits and "original_pits" in self.read:
            states[PITS] = states[RENEWED] == 0
        if effect.resets_cracks and not effect.renews and "crack_age" in self.read:
            states[CRACKS] = point + 1
        if effect.adds:
            states[REINFORCED], states[ADDED] = point + 1, self.added.index(effect.adds)
        return states

    def clocks(self, states: States, layers: Rows, times: Array) -> dict[str, Clocks]:
        """Each element's clocks, for states of these layers, at the start or the end of the interval before."""
        tank, last, clocks = self.problem.tank, self.last_repairs(states), {}
        with_history = {repair.element for repair in tank.history}
        shared: dict[object, Clocks] = {}
        for name in self.elements:
            is_special = name in with_history or tank.elements[name].service_changes or len(self.designs) > 1
            key = name if is_special else None
            if key not in shared:
                shared[key] = self.problem.clocks(name, times, last)
            clocks[name] = shared[key]
        return clocks

    def last_repairs(self, states: States) -> LastRepairs:
        renewed, pits, cracks, reinforced = np.append(-np.inf, self.problem.times)[states[:ADDED]]
        thickness = np.take(self.designs, states[DESIGN]) if len(self.designs) > 1 else None
        return LastRepairs(renewed, pits, cracks, reinforced, np.take(self.added, states[ADDED]), thickness=thickness)


class ProtectedStates(DatedStates):
    """The dates, and every change of the rates since the latest renewal. They serve any wear law, and are many."""

    fields, dtype = EXPOSURE, np.int32

    def __init__(self, problem: ScheduleProblem, elements: list[str], works: Sequence[Work], read: frozenset[str]):
        super().__init__(problem, elements, works, read)
        self.protection = Protection(problem, elements[0], whole_past=True)

    def moved(self, states: States, work: Work, point: int) -> States:
        states = super().moved(states, work, point)
        states[PROTECTION] = self.protection.after(states[PROTECTION], work, point)
        return states

    def last_repairs(self, states: States) -> LastRepairs:
        return evolve(super().last_repairs(states), rate_factors=self.protection.steps(states[PROTECTION]))


class ExposureStates(DatedStates):
    """The exposures and the protection in force, where the ages count only through the exposures.

    Such an element wears as an unprotected one whose ages are those exposures, and its clocks are given so.
    `RENEWED` and `PITS` then say only whether there has been such a repair.
    """

    fields, dtype = ADDED_EXPOSURE + 1, np.int64

    def __init__(self, problem: ScheduleProblem, elements: list[str], works: Sequence[Work], read: frozenset[str]):
        super().__init__(problem, elements, works, read)
        self.protection, self.dates_pits = Protection(problem, elements[0], whole_past=False), False
        self.today = problem.clocks(elements[0], problem.times[:1], self.last_repairs(super().start()))
        self.notes_renewal = bool(self.today.reinforcements or read & {"original", "original_pits"})
        # By case of protection: what its interval adds to the two exposures.
        self._gains = np.zeros((2, 1), np.int64)

    def start(self) -> States:
        states = super().start()
        states[EXPOSURE] = _ticks(self.today.exposure)
        states[PIT_EXPOSURE] = _ticks(self.today.pit_exposure) if "pit_exposure" in self.read else 0
        return states

    def moved(self, states: States, work: Work, point: int) -> States:
        states, effect = super().moved(states, work, point), work.effect
        if effect.renews:
            states[RENEWED], states[EXPOSURE:] = self.notes_renewal, 0
            states[CRACKS] = point + 1 if "crack_age" in self.read else 0
        if effect.resets_pits:
            states[PIT_EXPOSURE] = 0
        if effect.adds:
            states[REINFORCED], states[ADDED_EXPOSURE] = 1, 0
        cases = states[PROTECTION] = self.protection.after(states[PROTECTION], work, point)
        new = np.arange(self._gains.shape[1], cases.max() + 1)
        if new.size:
            self._gains = np.hstack([self._gains, _ticks(self.protection.exposures(new, point))])
        states[EXPOSURE:] += self._gained(states)
        return states

    def _gained(self, states: States) -> Rows:
        """What the interval before has added to each exposure that counts."""
        general, local = self._gains.take(states[PROTECTION], axis=1)
        return np.array([general, local * ("pit_exposure" in self.read), general * states[REINFORCED]])

    def clocks(self, states: States, layers: Rows, times: Array) -> dict[str, Clocks]:
        at_start = times < self.problem.times[layers]
        age, pit_age, added_age = (states[EXPOSURE:] - at_start * self._gained(states)) / TICKS_PER_YEAR
        today, kept = self.today, states[RENEWED] == 0
        reinforcements = [
            Reinforcement(
                np.maximum(age - today.exposure + evolve(today, age=each.age).exposure, 0.0), each.thickness * kept
            )
            for each in today.reinforcements
        ]
        if len(self.added) > 1:
            reinforcements.append(Reinforcement(added_age, np.take(self.added, states[ADDED])))
        cracks_reset = np.append(self.problem.times[0] - today.crack_age, self.problem.times)[states[CRACKS]]
        clocks = Clocks(
            age,
            pit_age,
            np.round(times - cracks_reset, 10),
            tuple(reinforcements),
            kept.astype(float),
            service_age=times,
            original_pits=(kept & (states[PITS] == 0)).astype(float),
        )
        if len(self.designs) == 1:
            return dict.fromkeys(self.elements, clocks)
        return {
            name: evolve(clocks, design_thickness=np.take([part.thickness, *self.designs[1:]], states[DESIGN]))
            for name, part in self.problem.tank.elements.items()
            if name in self.elements
        }


def _ticks(years: Array) -> Rows:
    return np.rint(years * TICKS_PER_YEAR).astype(np.int64)


def states_for(
    problem: ScheduleProblem, elements: list[str], works: Sequence[Work], read: frozenset[str]
) -> list[DatedStates]:
    """The smallest states that serve. Protected elements share theirs only if their pasts are alike."""
    if not (read and protects(problem, elements, works)):
        return [DatedStates(problem, elements, works, read)]
    alike: dict[object, list[str]] = {}
    for name in elements:
        past = tuple((each.at, each.kind, each.effect) for each in problem.tank.history if each.element == name)
        alike.setdefault((past, problem.tank.elements[name].service_changes), []).append(name)
    kind = ExposureStates if read.isdisjoint(_AGES) else ProtectedStates
    return [kind(problem, each, works, read) for each in alike.values()]
