"""The depth of an element's deepest pit.

Deep pits have an exponential tail of scale α. If a share f of the area was searched, and its deepest pit is x, the
rest has none deeper than y with the probability 1/(1 + (1/f − 1)·exp(−(y − x)/α)).

α is taken from the deepest pit, and not from the gaps between the deep ones. A scale fitted to those gaps shrinks as
the lesser pits deepen, so that worse readings would give a longer life.
"""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from scipy.special import log_ndtr, ndtr

from tankframe.api import Array, Clocks, Evidence, Projection, Survey, Update
from tankframe_plugins.calibration.conflicts import GOOD_NEWS_NEEDS
from tankframe_plugins.calibration.uneven import rates
from tankframe_plugins.calibration.uneven.draws import draws, quantiles
from tankframe_plugins.calibration.uneven.forecast import Damage, Forecast, Places
from tankframe_plugins.calibration.uneven.law_curves import YEARS_AHEAD, LawCurves
from tankframe_plugins.calibration.uneven.settings import Settings
from tankframe_plugins.calibration.uneven.spot_trends import Trends, spot_trends
from tankframe_plugins.calibration.uneven.tables import Table

DEEPER = "the pits are deeper than their rate allows, so the readings take over."
SHALLOWER = (
    "the pits are shallower than their rate allows, so the readings take over. Check the share that was searched."
)
# The sd of the logarithm of α, and the years in which its least value is reached.
_SCALE_LOG_SD, _YEARS_TO_SPREAD = 0.15, 12.0
# Pits come in about this many clusters. A search of a small share may miss them all.
_CLUSTERS = 20
# The share of plates whose pits started late, and so grow faster than their depth shows; at most this many times.
_LATE_SHARE, _MOST_UNDERSTATED = 0.4, 5.0
# New pits are as likely as not to start within this many times the years that were seen to pass without them.
_WAIT_FOR_NEW = 3.0
# Where the study has no rate, that of late and of new pits: a median in mm/yr, and the sd of its logarithm.
_USUAL_RATE, _USUAL_LOG_SD = 0.1, 0.55
# In years: an age at which any coating has failed.
_OLD_PLATE = 40.0


def _record(surveys: Sequence[Survey], curves: LawCurves, settings: Settings) -> rates.Record:
    # A scan that reports nothing may have passed over pits as deep as its threshold.
    deepest = np.array([each.values.max(initial=each.threshold or 0.0) for each in surveys])
    error = np.hypot(settings.survey_sd, settings.reading_sd) ** 2 + (settings.pit_error * deepest) ** 2
    return rates.Record(
        wear=deepest,
        variances=np.maximum(error, 1e-4),
        curves=curves.at_surveys(surveys),
        years=np.array([float(curves.exposure(each.clocks)) for each in surveys]),
    )


def _opposite_depth(survey: Survey) -> float:
    """The deepest pit of the less pitted side, if a plate is known to be attacked from both."""
    sides = np.array(survey.sides or [""] * survey.values.size)
    soil = survey.values[sides == "soil"].max(initial=survey.threshold or 0.0)
    return float(min(soil, survey.values[sides == "product"].max(initial=0.0)))


class _Pitting(Forecast):
    """The pits that were last measured, and those that come after a repair."""

    def __init__(
        self, evidence: Evidence, surveys: Sequence[Survey], curves: LawCurves, prior: rates.Prior, settings: Settings
    ) -> None:
        record, draw = _record(surveys, curves, settings), draws()
        super().__init__(evidence, surveys[-1], curves, record, rates.posterior(record, prior, settings), settings)
        self.surveys = surveys
        self.so_far = self.record.curves[self.rates.curve, -1]
        self.share = self.last.share or settings.inspected_share
        now = max(evidence.today, self.last.age)
        today = evidence.clocks_at(np.asarray(now))
        self.are_there_today = _last_reset(evidence, self.last.age, self.last.clocks) == _last_reset(
            evidence, now, today
        )
        self.plate_age = float(today.age)
        stated = curves.prior(self.last, draw.spread)
        self.has_prior = stated is not None
        self.usual_rate = _USUAL_RATE * np.exp(_USUAL_LOG_SD * draw.spread) if stated is None else stated

    def depth_and_rate(self, share: float) -> tuple[Array, Array]:
        """By draw: the deepest pit at the last survey, and its present rate, if this share was searched."""
        draw, drawn, settings, years = draws(), self.rates, self.settings, self.record.years[-1]
        seen = self.record.wear[-1]
        least = settings.least_pit_spread * min(years / _YEARS_TO_SPREAD, 1.0)
        scale = np.hypot(least, settings.pit_spread * seen) * np.exp(_SCALE_LOG_SD * draw.spot)
        log_odds = np.log(max(1 / share - 1, 1e-300)) + log_ndtr(draw.extreme) - log_ndtr(-draw.extreme)
        unseen = scale * np.maximum(log_odds, 0.0)
        depth = seen + settings.survey_sd * draw.level + unseen
        span = np.maximum(self.so_far, 0.25 * (self.so_far @ draw.weights) + 1e-3)
        average = drawn.average + unseen / span
        late = np.minimum(self.usual_rate, np.minimum(_MOST_UNDERSTATED * drawn.average, self._fastest_of_late()))
        rate = np.maximum(average * drawn.ratio, np.where(ndtr(draw.steps) < _LATE_SHARE, late, 0.0))
        # As in API 653, the other side goes on wearing the plate behind the deepest pit.
        rate = rate + _opposite_depth(self.last) / span
        missed = self.has_prior & (ndtr(draw.steps) < (1 - share) ** _CLUSTERS)
        depth = np.where(missed, np.maximum(depth, self.usual_rate * self.so_far), depth)
        return np.maximum(depth, 0.0), np.where(missed, np.maximum(rate, self.usual_rate), rate)

    def _fastest_of_late(self) -> float:
        """The greatest rate that the last two surveys leave room for."""
        curve = self._curve_weights @ self.record.curves
        if curve.size < 2 or curve[-1] - curve[-2] < 1e-9:
            return np.inf
        growth = max(self.record.wear[-1] - self.record.wear[-2], 0.0) + 2.5 * np.sqrt(self.record.variances[-2:].sum())
        return float(growth / (curve[-1] - curve[-2]))

    def _spot_trends(self, curve: Array) -> Trends:
        return spot_trends(self.surveys, [each.values for each in self.surveys], curve, self.settings, pits=True)

    def _depths(self, places: Places, gains: Array, *, anew: bool) -> Array:
        """`gains` is what the curves add, shaped (times, curves)."""
        depth, rate = self.depth_and_rate(self.share if places == "all" else 1.0)
        by_draw = gains.take(self.rates.curve, axis=1)
        gain = rates.future_gain(by_draw, self.settings)
        wait = _WAIT_FOR_NEW * self.record.years[-1] * np.exp(-1.7 * draws().recent_change)
        new_pits = self.usual_rate * by_draw * np.maximum(1 - wait / np.maximum(YEARS_AHEAD[:, None], 1e-9), 0)
        return np.maximum(quantiles(np.maximum((0.0 if anew else depth) + rate * gain, new_pits)), 0.0)

    def _later_pits(self, places: Places, plate_ages: Sequence[float]) -> Table:
        """From a repair on. The age of the plate at that repair is not known here, so the worst of these counts."""
        gains = np.maximum.reduce([self.curves.at(self.curves.new_plate(YEARS_AHEAD, age)) for age in plate_ages])
        depths = self._depths(places, gains.T, anew=True)
        return Table.of(YEARS_AHEAD, np.median(depths, axis=1, keepdims=True) if places == "spots" else depths)

    def _new_table(self, places: Places, damage: Damage) -> Table:
        if damage != "measured":
            return self._later_pits(places, [0.0] if damage == "renewed" else [0.0, self.plate_age, _OLD_PLATE])
        if places == "spots":
            return self._from_last_survey(self._at_spots())
        return self._from_last_survey(self._within_trends(self._depths(places, self._gains, anew=False)))

    def at(self, places: Places, clocks: Clocks, z: Array) -> Array:
        kept = np.asarray(True) if clocks.original_pits is None else clocks.original_pits > 0
        kept = (kept if clocks.original is None else kept & (clocks.original > 0)) & self.are_there_today
        if kept.all():
            return self._table(places, "measured").at(clocks.pit_exposure, z)
        depths = self._table(places, "mended").at(clocks.pit_exposure, z)
        if not self.curves.is_steady:
            # Pits that were mended are no deeper than those of a plate that was new when this one was.
            depths = np.minimum(
                depths, self._table(places, "renewed").at(np.maximum(clocks.exposure, clocks.pit_exposure), z)
            )
        return (
            np.where(kept, self._table(places, "measured").at(clocks.pit_exposure, z), depths) if kept.any() else depths
        )


def _last_reset(evidence: Evidence, age: float, clocks: Clocks) -> float:
    """The service age at which the pits were last reset. It is the history's own number, so equal ones compare so."""
    about = age - float(clocks.pit_age)
    return min([0.0, *(repair.at for repair in evidence.history)], key=lambda at: abs(at - about))


def update_pitting(evidence: Evidence, general: float, settings: Settings) -> Update:
    curves, last = LawCurves(evidence, pits=True, general=general), evidence.pits[-1]
    prior = rates.Prior(stated=curves.prior(last, rates.PRIOR_Z))
    for _, surveys in groupby(evidence.pits, key=lambda survey: _last_reset(evidence, survey.age, survey.clocks)):
        forecast = _Pitting(evidence, tuple(surveys), curves, prior, settings)
        prior = prior.after(forecast.rates.average * forecast.rates.ratio)
    chance = 0.5 if prior.stated is None else rates.chance_of_more(forecast.record, prior.stated)
    is_shallower = chance > 1 - settings.conflict_level / GOOD_NEWS_NEEDS
    conflict = DEEPER if chance < settings.conflict_level else SHALLOWER if is_shallower else ""
    return Update(
        local=rates.summed_up(curves.rates(forecast.depth_and_rate(forecast.share)[1], last)),
        conflicts={"local": conflict} if conflict else {},
        pitting=Projection(
            worst=forecast.of("all"),
            if_scanned=forecast.of("read"),
            at_spots=forecast.of("spots"),
            share_seen=forecast.share if forecast.are_there_today else 0.0,
        ),
    )
