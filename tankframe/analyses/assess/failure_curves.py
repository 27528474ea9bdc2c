"""Failure probabilities over time with no further repairs, and the lives that follow from them."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from scipy.special import ndtri

from tankframe.kernel.arrays import Array, first_failure
from tankframe.kernel.blocks import Probability, Term, checks_in
from tankframe.kernel.checks import Check
from tankframe.kernel.choice import Choice
from tankframe.kernel.event import Estimate
from tankframe.kernel.reliability import Reliability

# In years.
LIFE_TOLERANCE = 1e-3
# As a share of the limit: a change in the curve this small does not move a life.
_NEGLIGIBLE_CHANGE = 1e-7
# Stands for the infinite reliability index of a probability of 0 or 1.
_LARGEST_INDEX = 40
# An index this far from the target's says nothing of where the curve crosses it.
_USABLE_RESERVE = 20
# The steps on each side of a life through which the curve is interpolated.
_NEIGHBOURS = 3
# The years over which the index bends, and the times to try in one round: few, as each costs a probability.
_CURVATURE_YEARS, _TIMES_PER_ROUND = 1.5, 4

# A failure probability, given a way to ask for those of checks and sets, and how many times are asked for.
Curve: TypeAlias = Callable[[Probability, int], Array]
# A term, and the correlation that it is asked for with.
Asked: TypeAlias = tuple[Term, float]


class FailureCurves:
    """The failure probabilities of a model's checks, sets and rules at some `times`, and the lives that follow.

    Each probability is computed once, however many rules, subtotals and lives ask for it.
    """

    def __init__(self, reliability: Reliability, times: Array) -> None:
        self.reliability, self.times = reliability, times
        self._clocks = {times.tobytes(): reliability.model.clocks(times)}
        self._estimates: dict[tuple[Term, float, bytes], Estimate] = {}

    def estimate(self, term: Term, correlation: float = 0.0, times: Array | None = None) -> Estimate:
        """The probability of a check or a set at these service ages in years, or else at `self.times`."""
        times = self.times if times is None else times
        term, when = self.reliability.canonical(term), times.tobytes()
        if (term, correlation, when) not in self._estimates:
            if when not in self._clocks:
                self._clocks[when] = self.reliability.model.clocks(times)
            estimate = self.reliability.estimate(term, self._clocks[when], correlation=correlation)
            self._estimates[term, correlation, when] = estimate
        return self._estimates[term, correlation, when]

    def of_check(self, check: Check) -> Curve:
        return lambda probability, size: probability(check)

    def of_rule(self, rule: Choice, checks: Sequence[Check]) -> Curve:
        return lambda probability, size: self.reliability.aggregate(rule, checks, probability, size)

    def values(self, curve: Curve, times: Array | None = None) -> Array:
        """The curve at these service ages in years, or else at `self.times`."""
        size = (self.times if times is None else times).size
        return curve(lambda term, correlation=0.0: self.estimate(term, correlation, times).probability, size)

    def interval(self, curve: Curve) -> tuple[Array, Array] | None:
        """The curve with every estimate at the low end of its error, and at the high end; None if none has one."""
        stated = False

        def shifted(sign: int) -> Array:
            def probability(term: Term, correlation: float = 0.0) -> Array:
                nonlocal stated
                estimate = self.estimate(term, correlation)
                if estimate.error is None:
                    return estimate.probability
                stated = True
                return np.clip(estimate.probability + sign * estimate.error, 0.0, 1.0)

            return curve(probability, self.times.size)

        lower = shifted(-1)
        return (lower, shifted(1)) if stated else None

    def life(self, curve: Curve, target: float) -> float | None:
        """The first service age, in years, at which the curve misses the target; None if it holds to the horizon."""
        limit, values = 1 - target, self.values(curve)
        after = int(np.argmax(values > limit))
        if not values[after] > limit:
            return None
        if after == 0:
            return float(self.times[0])

        def reserve(probability: Array) -> Array:
            """The reliability index less the target's. It is nearly straight in time, where the probability is not."""
            gap = np.abs(ndtri(limit) - np.clip(ndtri(probability), -_LARGEST_INDEX, _LARGEST_INDEX))
            return np.where(probability > limit, -np.maximum(gap, 1e-300), gap)[None]

        constant = self._constant_terms(curve, after, limit)

        def margin(times: Array, _rows: object) -> Array:
            return reserve(curve(self._between(times[0], after, constant), times.size))

        reserves, (start, end) = reserve(values)[0], self.times[after - 1 : after + 1]
        near = slice(max(after - _NEIGHBOURS, 0), after + _NEIGHBOURS)
        # Interpolation places the life on a smooth curve so well that a time on each side mostly brackets it.
        guess = _interpolated_life(self.times[near], reserves[near], start, end)
        bracket = np.clip(guess + 0.45 * LIFE_TOLERANCE * np.array([[-1, 1]]), start, end)
        (early, late), (before, beyond) = bracket[0], margin(bracket, None)[0]
        if before >= 0 > beyond:
            return float(early + before / (before - beyond) * (late - early))
        scan = np.array([[start, early, late, end]])
        scanned = np.array([[reserves[after - 1], before, beyond, reserves[after]]])
        lives = first_failure(
            margin, scan, LIFE_TOLERANCE, scanned=scanned, scale=_CURVATURE_YEARS, spare_points=_TIMES_PER_ROUND
        )
        return float(lives[0])

    def governing(self, checks: Sequence[Check], life: float | None) -> Check:
        """The check most likely to have failed when the life ends, or else at the horizon."""
        after = self.times.size - 1 if life is None else int(np.searchsorted(self.times, life))
        is_between = life is not None and after > 0
        when = np.minimum(self.times[[after]], (life or 0.0) + LIFE_TOLERANCE if is_between else np.inf)
        if not all((check, 0.0, self.times.tobytes()) in self._estimates for check in checks):
            return self._likeliest(checks, when, after)
        by_check = {check: self.estimate(check).probability for check in checks}
        if not is_between:
            # Of several checks that are certain to have failed, the first is named.
            return max(checks, key=lambda check: by_check[check][after])
        floor = max(curve[after - 1] for curve in by_check.values())
        candidates = [check for check in checks if by_check[check][after] >= floor or not check.monotone]
        if len(candidates) == 1:
            return candidates[0]
        return max(candidates or checks, key=lambda check: self.estimate(check, times=when).probability[0])

    def _likeliest(self, checks: Sequence[Check], when: Array, after: int) -> Check:
        """At one time, up to `self.times[after]`. A monotone check is no likelier than a set that it is in."""
        pipeline, most, found = self.reliability.pipeline, dict[Check, float](), dict[Check, float]()
        for (term, _, times), estimate in self._estimates.items():
            if times == self.times.tobytes() and pipeline.set_probability is pipeline.probability:
                most |= {check: float(estimate.probability[after]) for check in checks_in(term) if check.monotone}
        for check in sorted(checks, key=lambda check: -most.get(check, 1.0)):
            if most.get(check, 1.0) >= max(found.values(), default=0.0):
                found[check] = float(self.estimate(check, times=when).probability[0])
        return max(checks, key=lambda check: found.get(check, -1.0))

    def _constant_terms(self, curve: Curve, after: int, limit: float) -> set[Asked]:
        """The monotone terms whose change over the step before `self.times[after]` does not show in the curve.

        Each is moved alone from one end of the step to the other, with the others at its start and at its end.
        """
        places: dict[Asked, int] = {}

        def recording(term: Term, correlation: float = 0.0) -> Array:
            places.setdefault((self.reliability.canonical(term), correlation), len(places))
            return self.estimate(term, correlation).probability

        curve(recording, self.times.size)
        count = len(places)
        if count == 1:
            return set()
        # For each term, the step's end at which to read it in each trial. In the last trial no term is moved.
        alone = np.eye(count + 1, dtype=int)
        ends = after - 1 + np.hstack([alone, 1 - alone])

        def trial(term: Term, correlation: float = 0.0) -> Array:
            own = ends[places.get((self.reliability.canonical(term), correlation), count)]
            return np.asarray(self.estimate(term, correlation).probability[own])

        values = curve(trial, 2 * count + 2).reshape(2, -1)
        negligible = np.abs(values - values[:, -1:]).max(axis=0) <= _NEGLIGIBLE_CHANGE * limit
        return {
            asked
            for asked, place in places.items()
            if negligible[place] and all(c.monotone for c in checks_in(asked[0]))
        }

    def _between(self, times: Array, after: int, constant: set[Asked]) -> Probability:
        """Probabilities at times just before `self.times[after]`. Terms that are `constant` stay at their worst."""

        def probability(term: Term, correlation: float = 0.0) -> Array:
            if (self.reliability.canonical(term), correlation) in constant:
                return np.full(times.size, self.estimate(term, correlation).probability[after])
            return self.estimate(term, correlation, times).probability

        return probability


def _interpolated_life(times: Array, reserves: Array, start: float, end: float) -> float:
    """The age in years, between `start` and `end`, at which steadily falling reserves reach zero; else the middle."""
    usable = np.abs(reserves) < _USABLE_RESERVE
    times, reserves = times[usable], reserves[usable]
    if times.size < 2 or (np.diff(reserves) > -1e-9).any():
        return (start + end) / 2
    life = _inverse_lagrange(times, reserves)
    return life if start < life < end else (start + end) / 2


def _inverse_lagrange(x: Array, y: Array) -> float:
    """The x at y = 0, on the polynomial x(y) through the points: Σ_i x_i·Π_{j≠i} y_j/(y_j − y_i)."""
    diagonal = np.eye(x.size, dtype=bool)
    differences = np.where(diagonal, 1.0, y - y[:, None])
    basis_at_zero = np.where(diagonal, 1.0, y / differences).prod(axis=1)
    return float(x @ basis_at_zero)
