"""The state of a group of elements that every action treats alike, as a column of whole numbers.

A state keeps only what a check or a price reads, so that plans which differ in nothing else reach one state. In a
state, control points are counted from 1, and 0 stands for none. An exposure is the years since a repair, each weighted
by the factor on the corrosion rate that a lining or a change of service gave it.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from attrs import evolve
from numpy.typing import NDArray

from tankframe.api import Array, Clocks, Effect, LastRepairs, Reinforcement, Repair, Rows, ScheduleProblem, Work

# A service age, and the factors on the general and the local rate from then on.
Step: TypeAlias = tuple[float, float, float]
# No control point is this early, so the first case is that of no interval.
_BEFORE_SERVICE = -1.0
# Shaped (fields, states).
States: TypeAlias = NDArray[np.signedinteger[Any]]
# The control points of the latest repairs; the places of the added and of the design thickness in their lists;
# the case of protection; and exposures.
RENEWED, PITS, CRACKS, REINFORCED, ADDED, DESIGN, PROTECTION, EXPOSURE, PIT_EXPOSURE, ADDED_EXPOSURE = range(10)
# Exposures are counted in whole ticks, so that equal sums are equal in any order.
TICKS_PER_YEAR = 1e10
_AGES = frozenset({"age", "pit_age", "rate_changes"})


def protects(problem: ScheduleProblem, elements: Iterable[str], works: Iterable[Work]) -> bool:
    """Whether any of the works puts on protection, or takes the place of one in the elements' history."""
    past = {each.kind for each in problem.tank.history if each.element in elements and each.effect.protects_for}
    return any(each.effect.protects_for or each.kind in past for work in works for each in work.repairs("", 0.0))


class _Layer(NamedTuple):
    """One kind of protection: the service age `until` which it lasts, and its factors on the two rates."""

    kind: str
    until: float
    general: float
    local: float


class _Case(NamedTuple):
    """`layers` holds the latest planned protection of each kind, and `steps` the factors up to the present.

    `renewed` is kept only while the history has protection for a renewal to remove.
    """

    renewed: bool
    layers: tuple[_Layer, ...]
    steps: tuple[Step, ...]


class Protection:
    """Numbers the cases of protection, such as linings, that plans can put on an element, for use in states.

    Case 0 is that before the plan. Any other holds from a control point to the next one. With `whole_past`, a case
    lists the changes of the rates since the latest renewal; otherwise just those in its interval.
    """

    def __init__(self, problem: ScheduleProblem, element: str, *, whole_past: bool) -> None:
        self.problem, self.element, self.whole_past = problem, element, whole_past
        past = [each for each in problem.tank.history if each.element == element and each.effect.protects_for]
        self._past_kinds = {each.kind for each in past}
        self._past_ends = max((each.at + each.effect.protects_for for each in past), default=0.0)
        so_far = (step for step in problem.rate_factors(element, ()) if step[0] < problem.times[0])
        self._cases = [_Case(False, (), ((_BEFORE_SERVICE, 1.0, 1.0), *so_far))]
        self._numbers = {self._cases[0]: 0}
        self._interval = cache(self._find_interval)

    def after(self, cases: Rows, work: Work, point: int) -> Rows:
        """The cases once the work is done at the control point."""
        numbers = np.zeros(len(self._cases), np.intp)
        for number in np.flatnonzero(np.bincount(cases)).tolist():
            before = self._cases[number]
            case = self._interval(before.renewed, before.layers, work, point)
            if self.whole_past and not work.effect.renews:
                unchanged = before.steps[-1][1:] == case.steps[0][1:]
                case = case._replace(steps=before.steps + (case.steps[1:] if unchanged else case.steps))
            if case not in self._numbers:
                self._numbers[case] = len(self._cases)
                self._cases.append(case)
            numbers[number] = self._numbers[case]
        return numbers[cases]

    def _find_interval(self, renewed: bool, layers: tuple[_Layer, ...], work: Work, point: int) -> _Case:
        start, end = self.problem.times[point : point + 2].tolist()
        latest = {layer.kind: layer for layer in layers}
        for repair in work.repairs(self.element, start):
            effect = repair.effect
            if effect.renews:
                renewed, latest = True, {}
            until = min(round(start + effect.protects_for, 12), float(self.problem.times[-1]))
            until = until if effect.protects_for else 0.0
            latest[repair.kind] = _Layer(repair.kind, until, effect.general_factor, effect.local_factor)
        displacing = self._past_kinds if start < self._past_ends else set()
        layers = tuple(sorted(each for each in latest.values() if each.until > start or each.kind in displacing))
        renewed = renewed and start < self._past_ends
        planned = [Repair(float(self.problem.times[0]), self.element, "full")] if renewed else []
        planned += map(self._as_repair, layers)
        # Rounding must not move the end of a layer across a control point.
        steps = [
            (round(at, 12), general, local) for at, general, local in self.problem.rate_factors(self.element, planned)
        ]
        at_start = [(0.0, 1.0, 1.0), *(step for step in steps if step[0] <= start)][-1]
        return _Case(renewed, layers, ((start, *at_start[1:]), *(step for step in steps if start < step[0] < end)))

    def _as_repair(self, layer: _Layer) -> Repair:
        """A repair made today that gives the layer's factors up to its end. Its true date no longer matters."""
        today = float(self.problem.times[0])
        if layer.until <= today:
            return Repair(today, self.element, layer.kind, effect=Effect())
        effect = Effect(protects_for=layer.until - today, general_factor=layer.general, local_factor=layer.local)
        return Repair(today, self.element, layer.kind, effect=effect)

    def steps(self, cases: Rows) -> Array:
        """Shaped (steps, 3, rows), padded by repeating each row's last step."""
        present = np.flatnonzero(np.bincount(cases))
        listed = [self._cases[number].steps for number in present.tolist()]
        most = max(map(len, listed))
        table = np.array([steps + steps[-1:] * (most - len(steps)) for steps in listed])
        return np.asarray(table.transpose(1, 2, 0)[:, :, np.searchsorted(present, cases)])

    def exposures(self, cases: Rows, point: int) -> Array:
        """The interval's years, weighted by the factors on the general and on the local rate; shaped (2, rows)."""
        steps = self.steps(cases)
        years = np.diff(steps[:, 0], axis=0, append=self.problem.times[point + 1])
        return np.asarray((years[:, None] * steps[:, 1:]).sum(axis=0))


class DatedStates:
    """States that hold the dates of the latest repairs. They suffice where a plan puts on no protection."""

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
    """States that also hold every change of the rates since the latest renewal. They suit any law, but are many."""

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
    """The kind of state that is smallest for these elements. Protected ones are grouped by their histories."""
    if not (read and protects(problem, elements, works)):
        return [DatedStates(problem, elements, works, read)]
    alike: dict[object, list[str]] = {}
    for name in elements:
        past = tuple((each.at, each.kind, each.effect) for each in problem.tank.history if each.element == name)
        alike.setdefault((past, problem.tank.elements[name].service_changes), []).append(name)
    kind = ExposureStates if read.isdisjoint(_AGES) else ProtectedStates
    return [kind(problem, each, works, read) for each in alike.values()]
