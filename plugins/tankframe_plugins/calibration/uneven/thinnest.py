"""The loss at a plate's thinnest place, and its mean loss.

The plate is many patches. Their wear scatters about the mean with a long upper tail. The thinnest is the worse of the
places that were read, each carried on from its own survey, and the worst of the patches that no survey covered.
"""

from collections.abc import Iterator
from functools import cached_property, lru_cache, partial, reduce
from typing import Literal, TypeAlias

import numpy as np
from attrs import evolve
from scipy.special import expit, log_ndtr, ndtr, ndtri

from tankframe.api import Array, Clocks, Evidence, Message, PlaceRecord, Projection, Update, element_name
from tankframe_plugins.calibration.conflicts import GOOD_NEWS_NEEDS
from tankframe_plugins.calibration.uneven import rates
from tankframe_plugins.calibration.uneven.baseline import as_baseline
from tankframe_plugins.calibration.uneven.draws import MEDIAN, draws, quantiles
from tankframe_plugins.calibration.uneven.forecast import Growth, unless_lining_fails
from tankframe_plugins.calibration.uneven.law import YEARS_AHEAD, Law
from tankframe_plugins.calibration.uneven.levels import CONTRADICTS_AT, reading_sd, sample_of
from tankframe_plugins.calibration.uneven.settings import Settings
from tankframe_plugins.calibration.uneven.tables import Table
from tankframe_plugins.calibration.uneven.trends import (
    EASILY_MISSED,
    Trends,
    chances_missed,
    expected_extreme,
)
from tankframe_plugins.calibration.uneven.unevenness import Unevenness, shell_prior

# What a forecast follows: the worst of all places, the worst of those that were read, their own trends, or the mean.
Places: TypeAlias = Literal["all", "read", "spots", "mean"]

FASTER = Message("thinner-than-rate", "the plate has thinned more than its rate allows, so the readings take over.")
SLOWER = Message("thicker-than-rate", "the plate has thinned less than its rate allows, so the readings take over.")
OFF_DESIGN = Message(
    "above-design",
    "the plate is far above its design thickness, which then says little of its wear. Check the tank's plates.",
)
# A reading this many sds beyond the expected extreme is more likely a thin place than an error.
_OUTLIER_AT = 1.5
# A later reading that is better by more than errors allow is believed the less, this steeply.
_DOUBT_OF_BETTER = 4.0
# An element has few plates, so the thinnest as rolled lies at most this many of their sds under the mean.
_MOST_ROLLING_SDS = 1.5
# The worst place seen may understate the plate by this many mm over the fourth root of the places read. An unread place
# exceeds that by this share of the patches' own spread.
_ABOVE_SEEN, _SHARE_OF_SPREAD = 1.0, 0.9
# The sd of the logarithm of a new plate's rate, about the old plate's.
_NEW_PLATE_LOG_SD = 0.15
# A new plate is at most this uneven, in units of the option. Worse than that was the old plate's own damage.
_NEW_PLATE_UNEVENNESS = 0.7


class _Plate:
    """The surveys of one plate, from its fitting to its renewal, and what follows from them."""

    def __init__(self, evidence: Evidence, record: PlaceRecord, prior: rates.Prior | None, settings: Settings) -> None:
        self.record, self.settings, self.law = record, settings, Law(evidence, record, settings)
        self.prior = prior or rates.Prior(stated=self.law.stated_rates(rates.PRIOR_Z))
        self.sample = sample_of(record, settings)
        self.grid = rates.RateGrid(self.law, self.sample.levels)
        unevenness = Unevenness(
            record, self.sample.scatter, self.grid.so_far, shell_prior(evidence, settings), settings
        )
        self.drawn = rates.posterior(self.grid, self.sample.levels, self.prior, settings, unevenness.of_mean_wear)
        self.growth = Growth(record, self.drawn, settings)
        self.so_far = self.growth.wear(self.growth.last)
        self.wear_sd, steady_sd = unevenness.drawn(self.drawn.row, self.so_far)
        # A single reading is never taken as surer than the gauge is said to be.
        self.steady_sd = np.maximum(steady_sd, unevenness.gauge)
        self.rolling_sd = np.sqrt(self.steady_sd**2 - unevenness.gauge**2)
        self.scanned = np.array([each.survey.scanned_share for each in record.found])
        self.missed = chances_missed(self.scanned)

    @cached_property
    def environment(self) -> rates.RateDraws:
        """The rate that a new plate inherits: that of the typical place, which a local damage does not move."""
        return rates.posterior(
            self.grid, evolve(self.sample.levels, wear=self.sample.typical), self.prior, self.settings
        )

    def _worst_by_survey(self) -> Iterator[tuple[int, float]]:
        """Each survey that has a place to carry on, with how much more than the mean its worst such place had lost.

        A later reading takes the place of an earlier one, unless it is better by more than errors allow.
        """
        excess_since, errors = np.full(self.record.size, np.nan), reading_sd(self.record, self.settings)
        for at, found in reversed(list(enumerate(self.record.found))):
            excess = found.depths + self.sample.surplus - self.sample.means[at]
            again, tolerance = excess_since[found.places], CONTRADICTS_AT * np.sqrt(2) * errors[at]
            left = np.where(
                np.isnan(again), excess, np.minimum(excess, _DOUBT_OF_BETTER * (excess - again - tolerance))
            )
            left = left[found.counts & (np.isnan(again) | (left > 0))]
            if left.size:
                yield at, float(left.max())
            elif found.survey.scanned_share and not found.counts.any():
                # All that the scan listed is mended, and nothing that it passed over was worse than those.
                yield at, float(excess.min())
            np.fmax.at(excess_since, found.places, excess)

    def _error_of_mean(self, at: int) -> Array:
        """Few readings of an uneven plate leave its mean unsure, but not a place that a survey read."""
        levels, own_error = self.sample.levels, np.hypot(self.settings.survey_sd, self.settings.reading_sd)
        by_sampling = max(1 - own_error / np.sqrt(levels.covariance[at, at]), 0.0)
        return np.asarray(by_sampling * (self.drawn.level - levels.wear[-1]))

    def thinnest_read(self) -> tuple[Array, Array]:
        """By draw: how much more than the mean that place has lost by the last survey, and its extra rate."""
        growth = self.growth
        extra, faster = np.zeros((2, self.so_far.size))
        for at, excess in self._worst_by_survey():
            then, count = growth.wear(at), max(self.record.found[at].depths.size, self.sample.scatter.places)
            worn, steady = (self.wear_sd * then / np.maximum(self.so_far, 1e-9)) ** 2, self.steady_sd**2
            worn = worn if at < growth.last else self.wear_sd**2
            outlier = expit(3 * (excess / self.steady_sd - expected_extreme(count) - _OUTLIER_AT))
            by_wear = worn / (worn + steady)
            # What is thin in a plate that has not had a year to wear was rolled so.
            share = (by_wear + (1 - by_wear) * outlier) * min(growth.years[at], 1.0)
            # The least of several readings is more likely too thin than too thick, so its error is skewed that way.
            wear = np.maximum(
                share * excess + np.sqrt(by_wear * steady) * np.minimum(draws().spot, draws().spot / 2), 0
            )
            lasting = (1 - share) * excess * self.rolling_sd**2 / steady
            wear = wear - self._error_of_mean(at)
            rate = np.maximum(wear, 0.0) / growth.span(at)
            since = growth.course.per_rate[growth.last] - growth.course.per_rate[at]
            if at < growth.last:
                # Nobody has looked at the place since, so its rate may have changed.
                since = since * rates.future_change(growth.years[[growth.last]] - growth.years[at], self.settings)[0]
            weight = min(self.missed[at] / EASILY_MISSED, 1.0)
            now = weight * (wear + lasting + rate * since)
            extra, faster = now if at == growth.last else np.maximum(extra, now), np.maximum(faster, weight * rate)
        return extra, faster

    def thinnest_unread(self, patches: float, wear_sd: Array) -> tuple[Array, Array]:
        """The same as `thinnest_read`, for the thinnest of so many patches that were not covered."""
        score = _scores_of_worst(patches)
        # The patches' wear is lognormal. Of two plates with one scatter, that would make the less worn the worse, as
        # its tail is the longer. So the mean is taken as at least that at which this ceases.
        mean = np.maximum(self.so_far, score * wear_sd) + 1e-9
        log_sd = np.sqrt(np.log1p((wear_sd / mean) ** 2))
        wear = np.maximum(mean * np.exp(log_sd * score - log_sd**2 / 2) - self.so_far, 0.0)
        excess = wear + self.rolling_sd * np.clip(score, 0.0, _MOST_ROLLING_SDS)
        excess = np.minimum(excess, self._like_the_worst_seen(score, log_sd))
        if 0 < self.scanned.max() < 1:
            excess = np.minimum(excess, self._by_rank(patches, score, log_sd))
        return excess, np.clip(excess, 0.0, wear) / self.growth.span(self.growth.last)

    def _like_the_worst_seen(self, score: Array, log_sd: Array) -> Array:
        """One thin area makes a large scatter. An unread place may be its like, but is not many times as bad."""
        sample, found = self.sample, self.record.found
        seen = max(each.depths.max() + sample.surplus - mean for each, mean in zip(found, sample.means, strict=True))
        # The thickest place counts as the next, so one place says as much as two.
        places, mean = max(sample.scatter.places, 2.0), max(sample.levels.wear[-1], 0.0)
        rarer = np.maximum(score - expected_extreme(places), 0.0)
        worst = mean + seen + _ABOVE_SEEN / places**0.25
        return np.asarray(worst * np.exp(_SHARE_OF_SPREAD * log_sd * rarer) - mean)

    def _by_rank(self, patches: float, score: Array, log_sd: Array) -> Array:
        """What the area that a scan missed may hold, by the scan's own list, mended or not.

        After a scan of the share p, that area has a place worse than the k-th listed with the chance 1 − pᵏ.
        """
        at = len(self.scanned) - 1 - int(self.scanned[::-1].argmax())
        listed = np.sort(self.record.found[at].depths)[::-1] + self.sample.surplus - self.sample.means[at]
        rank = (log_ndtr(draws().extreme) / np.log(self.scanned[at])).clip(0, len(listed) - 1).astype(np.intp)
        growth = self.growth.span(self.growth.last) / self.growth.span(at)
        excess = np.maximum(listed[rank], listed[rank] * growth) - self._error_of_mean(at)
        beyond = np.maximum(score - _score_of_worst(patches, np.log(self.scanned[[at]])), 0.0)
        return np.asarray(excess + np.maximum(excess + self.so_far, 0.0) * np.expm1(log_sd * beyond))


def _score_of_worst(patches: float, log_chance: Array) -> Array:
    """The z that the greatest of so many standard normal values is below, with this chance: that is Φ(z)ⁿ."""
    return np.asarray(np.minimum(-ndtri(-np.expm1(log_chance / max(patches, 1e-9))), 9.0))


@lru_cache(maxsize=32)
def _scores_of_worst(patches: float) -> Array:
    """By draw. A shell's courses mostly have one area."""
    return _score_of_worst(patches, log_ndtr(draws().extreme))


class _Thinning:
    """The last plate that was measured, and a new one in its place. Each table is made when first asked for."""

    def __init__(self, evidence: Evidence, plate: _Plate, settings: Settings) -> None:
        self.plate, self.growth, self.settings = plate, plate.growth, settings
        self.is_there_today = plate.record.found[-1].survey.renewed == evidence.renewed
        self.patches = max(evidence.element.area / (1e6 * settings.patch_area), 1.0)
        places = max(plate.sample.scatter.places, 1.0)
        # A spot reading sees only a little of its patch, so even many leave a share unread.
        unread = (1 - plate.scanned.max()) * max(self.patches - places, self.patches / 4)
        self.share_seen = 1 - unread / self.patches
        read = plate.thinnest_read()
        self.places = {"mean": [(np.zeros(1), np.zeros(1))], "read": [read], "all": [read]}
        if unread:
            self.places["all"].append(plate.thinnest_unread(unread, plate.wear_sd))
        self._tables: dict[tuple[Places, bool], Table] = {}

    @cached_property
    def _trends(self) -> Trends:
        return self.growth.trends(self.plate.sample.surplus, self.plate.missed)

    @property
    def _gains(self) -> tuple[Array, Array, Array]:
        """Shaped (times, draws): what no rate drives; what the plate's does; and what each mm/yr more does."""
        growth = self.growth
        change = growth.drawn.ratio * growth.change
        course = growth.course
        return growth.ahead(course.base), change * growth.ahead(course.driven), change * growth.ahead(course.per_rate)

    def _measured_plate(self, places: Places) -> Array:
        plate, growth = self.plate, self.growth
        if places == "spots":
            mean = plate.sample.levels.wear[-1] + growth.usual_gains
            return np.asarray(np.maximum(self._trends.at_spots(growth.usual_gains), mean)[:, None])
        base, driven, per_rate = self._gains
        by_place = (
            rates.with_steps(driven + faster * per_rate, plate.law.jump) + (plate.drawn.level + extra)
            for extra, faster in self.places[places]
        )
        losses = as_baseline(growth, plate.sample.surplus, quantiles(base + reduce(np.maximum, by_place)))
        if places == "mean":
            # The study's rate must not lift the forecast's start above what the last survey shows.
            return np.asarray(losses + max(plate.sample.levels.wear[-1] - float(losses[0, MEDIAN]), 0.0))
        return np.asarray(np.maximum(losses, self._trends.bound()))

    def _new_plate(self, places: Places) -> Array:
        """It wears as the old one did, and as unevenly if that was ordinary."""
        plate, drawn, followed = self.plate, self.plate.environment, "read" if places == "spots" else places
        course = drawn.course_on(plate.law.new_plate())
        typical = drawn.course.base[self.growth.last] + drawn.course.driven[self.growth.last]
        ordinary = np.minimum(plate.wear_sd, _NEW_PLATE_UNEVENNESS * self.settings.unevenness * typical)
        of_the_old = np.maximum.reduce([faster + 0 * ordinary for _, faster in self.places[followed]])
        faster = np.minimum(of_the_old, plate.thinnest_unread(self.patches, ordinary)[1])
        change = (
            drawn.ratio * np.exp(_NEW_PLATE_LOG_SD * draws().level) * rates.future_change(YEARS_AHEAD, self.settings)
        )
        gains = rates.with_steps(change * (course.driven + faster * course.per_rate), plate.law.jump)
        losses = np.maximum(quantiles(course.base + gains), 0.0)
        return losses[:, [MEDIAN]] if places == "spots" else losses

    def _table(self, places: Places, *, new: bool) -> Table:
        if (places, new) not in self._tables:
            self._tables[places, new] = (
                Table.of(YEARS_AHEAD, self._new_plate(places))
                if new
                else self.growth.table(self._measured_plate(places))
            )
        return self._tables[places, new]

    def at(self, places: Places, clocks: Clocks, z: Array) -> Array:
        """The Φ(z) quantile of the loss, in mm."""

        def renewed() -> Array:
            return unless_lining_fails(self._table(places, new=True), clocks.exposure, clocks.age, z, self.settings)

        if not self.is_there_today:
            return renewed()
        measured = self.growth.at(self._table(places, new=False), clocks, z)
        if clocks.original is None or clocks.original.all():
            return measured
        return np.where(clocks.original > 0, measured, renewed())


def update_thinning(evidence: Evidence, settings: Settings) -> Update:
    *earlier, record = evidence.records(pits=False)
    prior = None
    for each in earlier:
        plate = _Plate(evidence, each, prior, settings)
        prior = plate.prior.after(plate.environment.average * plate.environment.ratio)
    plate = _Plate(evidence, record, prior, settings)
    forecast, age = _Thinning(evidence, plate, settings), record.found[-1].survey.age
    conflict = OFF_DESIGN if _is_off_design(plate) else None
    conflict = conflict or plate.growth.conflict(plate.sample.levels, plate.prior.stated, FASTER, SLOWER)
    return Update(
        None if plate.law.ignores_rate else rates.summed_up(plate.drawn.average * plate.drawn.ratio),
        conflicts={"general": Message("at-age", "at age {age:.3g} {what}", age=age, what=conflict)} if conflict else {},
        thinning=Projection(
            worst=partial(forecast.at, "all"),
            mean=partial(forecast.at, "mean"),
            surplus=plate.sample.surplus if forecast.is_there_today else 0.0,
            if_scanned=partial(forecast.at, "read"),
            at_spots=partial(forecast.at, "spots"),
            share_seen=forecast.share_seen if forecast.is_there_today else 0.0,
        ),
        warnings=tuple(_warnings(evidence, plate)),
    )


def _is_off_design(plate: _Plate) -> bool:
    settings = plate.settings
    sd = np.sqrt(settings.as_built_sd**2 + plate.sample.levels.covariance.diagonal().min())
    return bool(ndtr((settings.as_built_mean - plate.sample.surplus) / sd) < settings.conflict_level / GOOD_NEWS_NEEDS)


def _warnings(evidence: Evidence, plate: _Plate) -> Iterator[Message]:
    if plate.sample.contradicting is not None:
        yield Message(
            "surveys-contradict",
            "At age {age:.3g} {element} reads thicker than it did before, and steel does not grow back. The forecast "
            "keeps to the earlier survey, with a wider band. Check both, or add the repair to the history.",
            age=plate.record.found[plate.sample.contradicting].survey.age,
            element=element_name(evidence.element.name),
        )
