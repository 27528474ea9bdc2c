"""What the study's own calibration would make of one more survey of a measured plate."""

import math
from functools import cache

import numpy as np
from attrs import evolve

from tankframe.analyses.calibrate.updating import update_of
from tankframe.analyses.study import Study
from tankframe.kernel.actions import Measurement
from tankframe.kernel.arrays import Array
from tankframe.kernel.projection import Projection
from tankframe.kernel.surveys import Survey, survey_of

_SCORES = np.linspace(-7, 7, 141)
_TRIAL_YEARS = np.array([2.0, 7.0, 20.0])
# The score of a trial survey, a little worse than expected, and the years after it at which its effect is read.
_TRIAL_SCORE, _SOON, _LATE = 0.5, 2.0, 12.0
_SD_BOUNDS = (0.1, 0.99)
_MEMORY_BOUNDS = (20.0, 300.0)
_TABULATED_SCORES = np.linspace(-3, 3, 13)
# In mm.
_THINNEST = 0.05


class Resurvey:
    """The forecast after a survey is matched by a belief about the score of the forecast before it.

    A survey narrows that belief to `sd_after` its age, and no further: what it leaves unread stays unread, however
    often it is repeated. Since rates change, what it taught fades by a factor of e in `memory` years. Both are fitted
    to recalibrations with a made-up survey: the last one's readings, all worsened alike, and on a scan also the
    thinnest place.
    """

    def __init__(self, study: Study, element: str, of_thickness: bool, measurement: Measurement) -> None:
        self._study, self._evidence, self._measurement = study, study.evidence[element], measurement
        self._of_thickness, self._target_index = of_thickness, study.model.target_index
        measured = study.model.measured[element]
        before = measured.thinning if of_thickness else measured.pitting
        assert before is not None
        self._before = before
        self._recalibrated = cache(self._recalibrate)
        self._ages = study.tank.age + _TRIAL_YEARS
        trials = [(age, self._recalibrated(age, _TRIAL_SCORE)[1]) for age in self._ages.tolist()]
        soon, late = (
            np.array([1 - self._sd(after, age + years) ** 2 for age, after in trials]) for years in (_SOON, _LATE)
        )
        fading = math.log(soon[1:].sum() / late[1:].sum()) / (2 * (_LATE - _SOON))
        self.memory = float(np.clip(1 / max(fading, 1e-9), *_MEMORY_BOUNDS))
        explained = np.minimum(soon * math.exp(2 * _SOON / self.memory), 1 - _SD_BOUNDS[0] ** 2)
        slopes = np.ptp(self._depth(before, self._ages[:, None], np.array([0.0, 2.0])), axis=1) / 2
        error = measurement.thickness_error if of_thickness else measurement.pit_error
        noise = 1 / explained - 1 + ((error or 0.0) / np.maximum(slopes, 1e-6)) ** 2
        self._sds = np.sqrt(noise / (1 + noise))
        last = (self._evidence.thickness if of_thickness else self._evidence.pits)[-1]
        if self.is_like(last) and last.age < self._ages[0]:
            # To repeat the last survey on its own day would teach nothing.
            self._ages, self._sds = np.append(last.age, self._ages), np.append(1.0, self._sds)

    def sd_after(self, ages: Array) -> Array:
        return np.asarray(np.interp(ages, self._ages, self._sds))

    def is_like(self, survey: Survey) -> bool:
        """Whether a real survey covered about as much as this one would."""
        return not self._of_thickness or survey.scanned_share >= self._measurement.scanned_share / 2

    def readings(self, age: float, scores: Array) -> Array:
        """In mm: the thinnest reading, or the deepest pit, of surveys with these `scores`.

        Wear is never undone, so none is better than the last survey's, unless the element was repaired since.
        """
        evidence, tabulated = self._evidence, _TABULATED_SCORES.tolist()
        readings = np.interp(scores, tabulated, [self._recalibrated(age, each)[0] for each in tabulated])
        last = (evidence.thickness if self._of_thickness else evidence.pits)[-1]
        own = (each for each in evidence.history if each.element == evidence.element.name)
        since = (each.effect for each in own if each.at >= last.age)
        if any(
            each.renews or each.replaces or each.adds or (each.resets_pits and not self._of_thickness) for each in since
        ):
            return np.asarray(readings)
        bounds = (None, last.values.min()) if self._of_thickness else (last.values.max(), None)
        return np.asarray(np.clip(readings, *bounds))

    def mean_after(self, age: float, years: float, scores: Array, sd: Array) -> Array:
        """For surveys with these `scores`: the mean of the belief with this `sd` whose forecast so many `years` later
        is, at the target, the calibration's."""
        later, target = age + years, np.asarray(self._target_index)
        depths = [self._depth(self._recalibrated(age, each)[1], later, target) for each in _TABULATED_SCORES.tolist()]
        depth = np.interp(scores, _TABULATED_SCORES, np.maximum.accumulate(depths))
        score = np.interp(depth, self._depth(self._before, later, _SCORES), _SCORES)
        kept = math.exp(-years / self.memory)
        return np.asarray((score - target * np.sqrt(1 - (1 - sd**2) * kept**2)) / kept)

    def _depth(self, projection: Projection, ages: Array | float, scores: Array) -> Array:
        """Below the design thickness, so that projections with different surpluses compare."""
        return projection.worst(self._evidence.clocks_at(np.asarray(ages)), scores) - projection.surplus

    def _sd(self, after: Projection, age: float) -> float:
        depths = self._depth(after, age, np.array([0.0, self._target_index]))
        median, far = np.interp(depths, self._depth(self._before, age, _SCORES), _SCORES)
        return float(np.clip((far - median) / self._target_index, *_SD_BOUNDS))

    def _recalibrate(self, age: float, score: float) -> tuple[float, Projection]:
        """The worst reading of a survey with this score, and the forecast after it."""
        evidence, calibration = self._evidence._as_read or self._evidence, self._study.pipeline.calibration
        assert calibration is not None
        if self._of_thickness:
            survey = self._thickness_survey(age, score)
            update = update_of(calibration, evolve(evidence, thickness=(*evidence.thickness, survey), today=age))
            return float(survey.values.min()), update.thinning or self._before
        survey = self._pit_survey(age, score)
        update = update_of(calibration, evolve(evidence, pits=(*evidence.pits, survey), today=age))
        return float(survey.values.max()), update.pitting or self._before

    def _thickness_survey(self, age: float, score: float) -> Survey:
        evidence, before, share = self._evidence, self._before, self._measurement.scanned_share
        last = evidence.thickness[-1]
        survey = survey_of(evidence.element, evidence.history, age, last.values, None)
        plate = survey.unworn + before.surplus
        mean = plate - float((before.mean or before.worst)(survey.clocks, np.asarray(score)))
        values = last.values + mean - np.median(last.values)
        if share:
            thinnest = plate - float(before.worst(survey.clocks, np.asarray(score)))
            values[values.argmin()] = min(values.min(), thinnest)
        return evolve(survey, values=np.maximum(values, _THINNEST), locations=last.locations, scanned_share=share)

    def _pit_survey(self, age: float, score: float) -> Survey:
        evidence = self._evidence
        last = evidence.pits[-1].values
        survey = survey_of(evidence.element, evidence.history, age, last, self._measurement.inspected_share)
        deepest = float(np.clip(self._before.worst(survey.clocks, np.asarray(score)), 0.01, survey.unworn))
        return evolve(survey, values=deepest * (last / last.max() if last.any() else np.ones(1)))
