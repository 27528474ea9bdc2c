"""The results that a survey may give for one element, in mm: how likely each is, and what would then be known."""

import numpy as np
from scipy.special import ndtr

from tankframe.analyses.plan.policies.learning import Learning
from tankframe.analyses.plan.policies.observations import Observation
from tankframe.analyses.plan.policies.records import Situation
from tankframe.inputs.survey.records import THICKNESS
from tankframe.kernel.arrays import Array, Mask
from tankframe.kernel.state import TankState

# The results that are tried, as standard scores from the worst to the best.
SCORES = np.linspace(3, -3, 241)
CHANCES = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()
EXPECTED = SCORES.size // 2
# No gauge tells closer results apart.
_STEPS_IN_A_MM = 100


class PossibleResults:
    """One for each of `SCORES`. Wear is never undone, so those better than the plate can give are its best.

    `millimetres` are rounded toward the better side, which is the cautious one for a threshold.
    """

    def __init__(self, learning: Learning, observation: Observation, before: Situation) -> None:
        self.observation, self.place = observation, learning.variables.index(observation.variable)
        self._age = float(learning.problem.times[before.point])
        self._is_thickness = observation.quantity == THICKNESS
        repaired = before.renewed if self._is_thickness else before.mended
        # A planned repair leaves nothing of the plate's last survey to read again.
        self._resurvey = observation.resurvey if repaired[0, learning.elements.index(observation.element)] < 0 else None
        many = before.take(np.zeros(SCORES.size, np.intp))
        self._clocks = clocks = learning.clocks_now(observation.element, many)
        mean, sd = many.mean[:, self.place], many.sd[:, self.place]
        results = observation.results_at(clocks, mean, sd, SCORES)
        self._mean, self.sd = observation.updated(clocks, mean, sd, results)
        found = self._resurvey.readings(self._age, SCORES) if self._resurvey else self._found(results)
        self._sign = 1 if self._is_thickness else -1
        self._goodness = np.maximum.accumulate(self._sign * found)
        self.millimetres = self._sign * np.ceil(self._goodness * _STEPS_IN_A_MM - 1e-6) / _STEPS_IN_A_MM

    def mean(self, years: float) -> Array:
        """Of the variable's score after each result, for a forecast so many `years` on."""
        return self._resurvey.mean_after(self._age, years, SCORES, self.sd) if self._resurvey else self._mean

    def known(self, expected: Situation, years: float) -> Situation:
        """A row for each result, with the survey's other results as `expected`."""
        situation = expected.take(np.zeros(SCORES.size, np.intp))
        situation.mean[:, self.place], situation.sd[:, self.place] = self.mean(years), self.sd
        return situation

    def may_be_thresholds(self) -> Mask:
        """By result: whether a gauge tells it from the one before, and better ones are possible."""
        return np.asarray(np.append(False, np.diff(self.millimetres) != 0) & (self.millimetres != self.millimetres[-1]))

    def chance_before(self, result: int) -> float:
        """Of a result worse than the threshold at this one. Before the first it is 0, and after the last 1."""
        if not 0 < result < SCORES.size:
            return float(result > 0)
        return float(ndtr(-np.interp(self._sign * self.millimetres[result], self._goodness, SCORES)))

    def _found(self, results: Array) -> Array:
        observation, clocks = self.observation, self._clocks
        wear = observation.wear(clocks, {observation.variable: self._mean}) if observation.resurvey else results
        plate = TankState(observation.model, {observation.element: clocks})[observation.element].as_built
        plate = plate + sum(each.thickness for each in clocks.reinforcements)
        wear = np.clip(wear, 0, plate)
        return np.asarray(plate - wear if self._is_thickness else wear)
