"""Wear that grows by independent random steps: what is added to it does not depend on what a survey found.

A law gives only the quantiles of such wear at each age. But the cumulants of independent steps add up, so those of the
wear between two ages are the differences of the law's. Any sum is then taken to have the shifted gamma distribution
(Pearson's type III) with its first three cumulants, which is exact for the steps of a gamma process.
"""

from functools import cache

import numpy as np
from scipy.special import gammaincc, gammainccinv, ndtr, ndtri

from tankframe.analyses.plan.policies.index_tables import ClocksAfter
from tankframe.analyses.plan.policies.observations import Observation
from tankframe.analyses.plan.policies.records import Situation
from tankframe.inputs.survey.records import THICKNESS
from tankframe.kernel.arrays import Array, Rows
from tankframe.kernel.state import TankState

_SCORES = np.linspace(-8, 8, 321)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_NODES, _NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
_SKEWS = np.geomspace(0.01, 100, 800)
# In mm²: less is no scatter.
_LEAST_VARIANCE = 1e-12
# The most by which the fitted distribution may misplace a quantile of the law near the target, as a standard score.
_MOST_MISFIT = 0.1


class RandomSteps:
    """The process behind an observation. Its standard score at a time is that of the wear since the latest repair."""

    def __init__(self, observation: Observation, count: int, clocks: ClocksAfter) -> None:
        """`count` is the number of times."""
        self._observation, self._clocks = observation, clocks
        self._column = list(observation.model.tank.elements).index(observation.element)
        self._is_thickness = observation.quantity == THICKNESS
        repairs, points = np.indices((count, count)).reshape(2, -1)
        # A time before its repair is never read.
        wear = self._wear(np.maximum(points, repairs - 1), repairs - 1, _SCORES[:, None])
        # Shaped (3, latest repairs from −1 on, times).
        self._cumulants = _cumulants_of(wear, _WEIGHTS).reshape(3, count, count)

    def is_fitted(self) -> bool:
        """Whether the law's own quantiles near the target are those of the fitted distributions."""
        repairs, points = np.nonzero(~(self._cumulants[1] <= _LEAST_VARIANCE))
        scores = self._observation.model.target_index + np.array([[0.0], [1.0]])
        wear = self._wear(np.maximum(points, repairs - 1), repairs - 1, scores)
        return bool(np.all(np.abs(_score_of(wear, self._cumulants[:, repairs, points]) - scores) <= _MOST_MISFIT))

    def repaired(self, situation: Situation) -> Rows:
        """By row: the control point at which this wear began, or −1."""
        return (situation.renewed if self._is_thickness else situation.mended)[:, self._column]

    def belief(
        self, situation: Situation, mean: Array, sd: Array, points: Rows, matched: tuple[float, float]
    ) -> tuple[Array, Array]:
        """The mean and the sd of the score at later `points`, shaped (rows, points), from those in the `situation`.

        That score is not normal. The normal belief has the same quantiles at the two `matched` standard scores.
        """
        repaired = self.repaired(situation)
        wear = self._wear(np.full(situation.size, situation.point), repaired, mean + sd * _NODES[:, None])
        now, then = self._cumulants[:, repaired + 1, situation.point], self._cumulants[:, repaired[:, None] + 1, points]
        added = then - now[:, :, None]
        total = _cumulants_of(wear, _NODE_WEIGHTS / _NODE_WEIGHTS.sum())[:, :, None] + added
        low, high = (
            _score_of(_quantile(total, np.interp(_skew(total), _SKEWS, _standard_quantiles(each))), then)
            for each in matched
        )
        new_sd = np.clip((high - low) / (matched[1] - matched[0]), 1e-3, 1)
        is_same = added[1] <= _LEAST_VARIANCE
        return np.where(is_same, mean[:, None], low - matched[0] * new_sd), np.where(is_same, sd[:, None], new_sd)

    def stepped(self, situation: Situation, scores: Array, step_scores: Array) -> Array:
        """The true `scores` at the next control point, after steps with these standard scores."""
        repaired = self.repaired(situation)
        now, then = (self._cumulants[:, repaired + 1, situation.point + each] for each in (0, 1))
        step = _quantile(then - now, _standard_quantile(_skew(then - now), step_scores))
        wear = self._wear(np.full(situation.size, situation.point), repaired, scores) + step
        return np.where(then[1] - now[1] <= _LEAST_VARIANCE, scores, _score_of(wear, then))

    def _wear(self, points: Rows, repaired: Rows, scores: Array) -> Array:
        """In mm. Unlike an observation's, it goes on past the plate's thickness."""
        element, renewed = self._observation.element, repaired if self._is_thickness else np.full_like(repaired, -1)
        clocks = {element: self._clocks(element, points, renewed, repaired)}
        state = TankState(self._observation.model, clocks, {self._observation.variable: scores})[element]
        return state.loss if self._is_thickness else state.pit_depth


def _cumulants_of(wear: Array, weights: Array) -> Array:
    mean = weights @ wear
    deviation = wear - mean
    return np.array([mean, weights @ deviation**2, weights @ (deviation**2 * deviation)])


def _sd(cumulants: Array) -> Array:
    return np.asarray(np.sqrt(np.maximum(cumulants[1], _LEAST_VARIANCE)))


def _skew(cumulants: Array) -> Array:
    return np.asarray(np.clip(cumulants[2] / _sd(cumulants) ** 3, _SKEWS[0], _SKEWS[-1]))


def _standard_quantile(skew: Array, score: Array | float) -> Array:
    """Of the distribution with this skew, a mean of 0 and an sd of 1."""
    shape = 4 / skew**2
    return np.asarray((gammainccinv(shape, ndtr(-score)) - shape) / np.sqrt(shape))


@cache
def _standard_quantiles(score: float) -> Array:
    return _standard_quantile(_SKEWS, score)


def _quantile(cumulants: Array, standard: Array) -> Array:
    return np.asarray(cumulants[0] + _sd(cumulants) * standard)


def _score_of(wear: Array, cumulants: Array) -> Array:
    shape = 4 / _skew(cumulants) ** 2
    scaled = np.maximum(shape + np.sqrt(shape) * (wear - cumulants[0]) / _sd(cumulants), 0)
    return np.asarray(np.clip(-ndtri(gammaincc(shape, scaled)), _SCORES[0], _SCORES[-1]))
