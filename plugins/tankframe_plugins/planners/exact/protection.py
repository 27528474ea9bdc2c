"""The protection that a plan has put on an element, such as linings, as a numbered list of cases."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from tankframe.api import Array, Effect, Repair, Rows, ScheduleProblem, Work

# A service age, and the factors on the general and the local rate from then on.
Step: TypeAlias = tuple[float, float, float]
# No control point is this early, so the first case is that of no interval.
_BEFORE_SERVICE = -1.0


def protects(problem: ScheduleProblem, elements: Iterable[str], works: Iterable[Work]) -> bool:
    """Whether any of the works puts on protection, or takes the place of one in the elements' history."""
    past = {each.kind for each in problem.tank.history if each.element in elements and each.effect.protects_for}
    return any(each.effect.protects_for or each.kind in past for work in works for each in work.repairs("", 0.0))


class _Layer(NamedTuple):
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
    """Case 0 is that before the plan. Any other holds from a control point to the next one.

    With `whole_past`, its steps go back to the latest renewal; otherwise they cover that interval alone.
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
        """One that gives the layer's factors up to its end. When it was put on no longer matters."""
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
