"""The depth of an element's deepest pit: the worst of those that were listed, those that were not, and new ones.

A repair takes away the listed pits alone.
"""

from collections.abc import Iterator
from functools import cached_property, partial
from typing import Literal, TypeAlias

import numpy as np
from attrs import evolve
from scipy.special import log_ndtr, ndtr

from tankframe.api import (
    Array,
    Clocks,
    Evidence,
    Message,
    PlaceRecord,
    Projection,
    Quantity,
    Update,
    element_name,
    key_name,
    phrase,
)
from tankframe_plugins.calibration.uneven import rates
from tankframe_plugins.calibration.uneven.draws import MEDIAN, draws, quantiles
from tankframe_plugins.calibration.uneven.forecast import Growth, unless_lining_fails
from tankframe_plugins.calibration.uneven.law import YEARS_AHEAD, Law
from tankframe_plugins.calibration.uneven.levels import CONTRADICTS_AT
from tankframe_plugins.calibration.uneven.searches import Searches, same_outage
from tankframe_plugins.calibration.uneven.settings import Settings
from tankframe_plugins.calibration.uneven.tables import Table
from tankframe_plugins.calibration.uneven.trends import Trends

# What a forecast follows: all pits, those that a search of the whole area would leave, or the listed ones' trends.
Pits: TypeAlias = Literal["all", "read", "spots"]
# The pits that are there; those that a planned search and repair would miss, years after the last search or straight
# after it; and those of a new or a mended plate.
Stage: TypeAlias = Literal["measured", "missed", "missed at once", "renewed", "mended"]

DEEPER = Message("deeper-than-rate", "the pits are deeper than their rate allows, so the readings take over.")
SHALLOWER = Message(
    "shallower-than-rate",
    "the pits are shallower than their rate allows, so the readings take over. Check the share that was searched.",
)
# The sd of the logarithm of the scale of the pits' tail.
_SCALE_LOG_SD = 0.1
# Pits come in about this many clusters. A search of a small share may miss them all.
_CLUSTERS = 20
# The share of plates whose pits started late, and so grow faster than their depth shows; at most this many times.
_LATE_SHARE, _MOST_UNDERSTATED = 0.2, 5.0
# New pits are as likely as not to start within this many times the years that were seen to pass without them.
_WAIT_FOR_NEW = 3.0
# Where the study has no rate, that of late and of new pits: a median in mm/yr, and the sd of its logarithm.
_USUAL_RATE, _USUAL_LOG_SD = 0.1, 0.55
# In years: an age at which any coating has failed.
_OLD_PLATE = 40.0


class _Pitting:
    """The pits that were last measured, and those that come after a repair. Each table is made when first asked for."""

    def __init__(
        self, evidence: Evidence, record: PlaceRecord, prior: rates.Prior | None, general: float, settings: Settings
    ) -> None:
        self.evidence, self.record, self.settings = evidence, record, settings
        self.law, self.searches = Law(evidence, record, settings, general), Searches(record, settings)
        self.prior = prior or rates.Prior(stated=self.law.stated_rates(rates.PRIOR_Z))
        self.levels = self.searches.levels()
        self.latest = self.searches.latest
        self.drawn = self._posterior()
        self.growth = Growth(record, self.drawn, settings)
        self.are_there_today = record.found[-1].survey.renewed == evidence.renewed
        stated = self.law.stated_rates(draws().spread)
        self.usual_rate = _USUAL_RATE * np.exp(_USUAL_LOG_SD * draws().spread) if stated is None else stated
        self._tables: dict[tuple[Pits, Stage], Table] = {}

    def _posterior(self) -> rates.RateDraws:
        """A threshold that no pit has reached rules out the faster rates, and favours none of the others."""
        grid, search = rates.RateGrid(self.law, self.levels), self.searches[self.latest]
        if not search.is_bound:
            return rates.posterior(grid, self.levels, self.prior, self.settings)
        wear, error = (grid.base + grid.driven)[..., self.latest], np.sqrt(self.levels.covariance[-1, -1])
        between = log_ndtr((search.unlisted - wear) / error)
        if search.ever_listed:
            between += log_ndtr((wear - search.ever_listed) / error)
        unmeasured = evolve(self.levels, covariance=np.full((1, 1), np.inf))
        return rates.posterior(grid, unmeasured, self.prior, self.settings, between)

    def _share_of_bound(self, at: int) -> Array:
        """By draw: how much of a search's `deepest` the pits have. It is 1 unless that is a mere bound."""
        search = self.searches[at]
        if not search.is_bound:
            return np.ones(draws().level.shape)
        return np.asarray(np.clip(self.growth.wear(at), search.ever_listed, search.unlisted) / search.unlisted)

    def _unsearched(self, planned: float | None, years: float = np.inf) -> Iterator[tuple[int, Array]]:
        """By draw: the deepest pit outside the area that a search covered, with that search's number."""
        draw = draws()
        logistic = log_ndtr(draw.extreme) - log_ndtr(-draw.extreme)
        for at, deepest, odds in self.searches.unsearched(planned, years):
            search = self.searches[at]
            beyond = search.scale * np.exp(_SCALE_LOG_SD * draw.spot) * (np.log(odds) + logistic)
            depth = deepest + np.minimum(search.errors(draw.level), 0.0) + beyond
            if search.is_bound:
                depth = np.maximum(depth * self._share_of_bound(at), depth - deepest + search.ever_listed)
            yield at, np.maximum(depth, 0.0)

    def _rate(self, at: int, depth: Array) -> Array:
        """By draw: the present rate of a pit that had this depth at a survey."""
        growth, draw = self.growth, draws()
        average = np.maximum(depth - growth.course.base[at], 0.0) / growth.span(at)
        late = np.minimum(np.maximum(self.usual_rate, self.drawn.average), _MOST_UNDERSTATED * average)
        late = np.where(ndtr(draw.steps) < _LATE_SHARE, np.minimum(late, self._fastest_of_late), 0.0)
        return np.asarray(
            np.maximum(average * self.drawn.ratio * np.exp(self.settings.pit_error * draw.rate / 2), late)
        )

    @cached_property
    def _fastest_of_late(self) -> float:
        """The greatest rate that the last two searches leave room for."""
        levels, per_rate = self.levels, self.growth.course.per_rate @ draws().weights
        if levels.wear.size < 2 or (span := np.diff(per_rate[levels.surveys[-2:]])[0]) < 1e-6:
            return np.inf
        error = np.sqrt(levels.covariance.diagonal()[-2:].sum())
        return float((max(levels.wear[-1] - levels.wear[-2], 0.0) + CONTRADICTS_AT * error) / span)

    def _carried(self, at: int, depth: Array) -> tuple[Array, Array]:
        """A pit's depth at the last survey, and its rate, from its depth at this one."""
        course, last, rate = self.growth.course, self.growth.last, self._rate(at, depth)
        since = course.base[last] - course.base[at] + rate * (course.per_rate[last] - course.per_rate[at])
        return np.where(depth > 0, depth + since, 0.0), rate

    def present(self, pits: Pits, planned: float | None, years: float) -> tuple[Array, Array]:
        """By draw: the deepest pit at the last survey, and the greatest rate.

        With `planned`, of the pits that a search of that share of the area would miss, and so leave unmended, so many
        `years` after the last.
        """
        draw, last, searches = draws(), self.growth.last, self.searches
        is_left = planned is None or not years or ndtr(-draw.extreme) < 1 - planned
        found = []
        for at in range(searches.latest, last + 1):
            search = searches[at]
            depth = max(search.left if planned is None else 0.0, search.unlisted)
            # Where all that was listed is mended, nothing is left to have been sized wrongly.
            errors = search.errors(draw.level) if depth or not search.deepest else 0 * draw.level
            sized = np.maximum(depth + errors, 0.0)
            if search.is_bound:
                sized = np.minimum(sized, np.maximum(self.growth.wear(at), search.ever_listed * sized / depth))
            found.append(self._carried(at, sized * is_left))
        if pits == "all":
            found += [self._carried(at, depth) for at, depth in self._unsearched(planned, years)]
        depth, rate = (np.maximum.reduce(each) for each in zip(*found, strict=True))
        if pits == "all" and self.prior.stated is not None:
            unfound = (1 - searches.share_seen) * searches.missed_by(planned, years, searches.latest)
            all_missed = ndtr(draw.steps) < unfound**_CLUSTERS
            depth = np.where(all_missed, np.maximum(depth, self.usual_rate * self.growth.course.per_rate[last]), depth)
            rate = np.where(all_missed, np.maximum(rate, self.usual_rate), rate)
        return depth, rate + self._from_other_side

    @cached_property
    def _from_other_side(self) -> Array:
        """As in API 653, the less pitted side goes on wearing the plate behind the deepest pit."""
        found = self.record.found[self.latest]
        sides = np.array(found.survey.sides or [""] * found.depths.size)[found.counts]
        soil = found.depths[found.counts][sides == "soil"].max(initial=found.survey.threshold or 0.0)
        product = found.depths[found.counts][sides == "product"].max(initial=0.0)
        return np.asarray(min(soil, product) / self.growth.span(self.latest))

    @cached_property
    def rate_of_deepest(self) -> Array:
        """By draw: that of the deepest pit at the last search, mended or not. New pits get it too."""
        search = self.searches[self.latest]
        depths = [depth for at, depth in self._unsearched(None) if at == self.latest]
        depth = np.maximum.reduce([search.deepest * self._share_of_bound(self.latest), *depths])
        # Where next to nothing was found, the study's rate still says how fast pits too small to see may grow.
        unseen = self.drawn.average * self.drawn.ratio
        return np.asarray(np.maximum(self._rate(self.latest, depth), unseen) + self._from_other_side)

    def _new_pits(self, base: Array, per_rate: Array, years: Array) -> Array:
        """Where pits were found, new ones may start at once. Where none were, they come after a wait."""
        wait = _WAIT_FOR_NEW * self.growth.years[self.growth.last] * np.exp(-1.7 * draws().recent_change)
        after_wait = self.usual_rate * per_rate * np.maximum(1 - wait / np.maximum(years[:, None], 1e-9), 0)
        like_the_old = self.rate_of_deepest * per_rate * rates.future_change(years, self.settings)
        return np.asarray(np.maximum(after_wait, base + like_the_old))

    @cached_property
    def _trends(self) -> Trends:
        return self.growth.trends(0.0, self.searches.chances_missed)

    def _from_last_survey(self, pits: Pits, stage: Stage) -> Array:
        growth, planned = self.growth, None if stage == "measured" else self.evidence.planned_search
        if pits == "spots":
            listed = self._trends.at_spots(0 * growth.usual_gains) if planned is None else 0 * growth.usual_gains
            return np.maximum(listed, 0.0)[:, None]
        depth, rate = self.present(pits, planned, np.inf if stage == "missed" else 0.0)
        base, per_rate = growth.ahead(growth.course.base), growth.ahead(growth.course.per_rate)
        depths = np.where(depth > 0, depth + base, 0.0) + rate * per_rate * growth.change
        if stage != "missed":
            depths = np.maximum(depths, self._new_pits(base, per_rate, self.law.years_ahead))
        return np.maximum(np.maximum(quantiles(depths), 0.0), self._trends.bound() if planned is None else 0.0)

    def _after_repair(self, pits: Pits, plate_ages: list[float]) -> Array:
        """From a repair on. The age of the plate at that repair is not known here, so the worst of these counts."""
        courses = [self.drawn.course_on(self.law.new_plate(age)) for age in plate_ages]
        depths = quantiles(
            np.maximum.reduce([self._new_pits(each.base, each.per_rate, YEARS_AHEAD) for each in courses])
        )
        return depths[:, [MEDIAN]] if pits == "spots" else np.maximum(depths, 0.0)

    def _table(self, pits: Pits, stage: Stage) -> Table:
        if (pits, stage) not in self._tables:
            if stage not in ("renewed", "mended"):
                table = self.growth.table(self._from_last_survey(pits, stage))
            else:
                today = float(self.evidence.clocks_at(np.asarray(self.evidence.today)).age)
                ages = [0.0] if stage == "renewed" or not self.law.has_steady_case else [0.0, today, _OLD_PLATE]
                table = Table.of(YEARS_AHEAD, self._after_repair(pits, ages))
            self._tables[pits, stage] = table
        return self._tables[pits, stage]

    def at(self, pits: Pits, clocks: Clocks, z: Array) -> Array:
        """The Φ(z) quantile of the depth, in mm."""
        is_there = (np.asarray(True) if clocks.original is None else clocks.original > 0) & self.are_there_today
        is_untouched = is_there if clocks.original_pits is None else is_there & (clocks.original_pits > 0)
        measured = self.growth.at(self._table(pits, "measured"), clocks, z) if is_there.any() else np.asarray(0.0)
        if is_untouched.all():
            return measured
        later = unless_lining_fails(self._table(pits, "mended"), clocks.pit_exposure, clocks.pit_age, z, self.settings)
        # A planned repair leaves the pits that its search misses, and those under that search's threshold.
        threshold = self.record.found[self.latest].survey.threshold or 0.0
        depths = later
        if (is_there & ~is_untouched).any():
            left = np.maximum(threshold + later, self.growth.at(self._table(pits, "missed"), clocks, z))
            repeats = same_outage(clocks.age - clocks.pit_age - self.searches[self.latest].age)
            at_once = self.growth.at(self._table(pits, "missed at once"), clocks, z)
            left = left + repeats * np.maximum(at_once - left, 0.0)
            depths = np.where(is_there, np.minimum(left, measured), later)
        if not is_there.all():
            as_new = evolve(clocks, pit_age=clocks.age)
            renewed = unless_lining_fails(
                self._table(pits, "renewed"), as_new.pit_exposure, clocks.age, z, self.settings
            )
            depths = np.where(is_there, depths, np.minimum(later, renewed))
        return np.where(is_untouched, measured, depths)


def update_pitting(evidence: Evidence, general: float, settings: Settings) -> Update:
    *earlier, record = evidence.records(pits=True)
    prior = None
    for each in earlier:
        forecast = _Pitting(evidence, each, prior, general, settings)
        prior = forecast.prior.after(forecast.drawn.average * forecast.drawn.ratio)
    forecast = _Pitting(evidence, record, prior, general, settings)
    deeper = None if forecast.searches[forecast.latest].is_bound else DEEPER
    conflict = forecast.growth.conflict(forecast.levels, forecast.prior.stated, deeper, SHALLOWER)
    return Update(
        local=None if forecast.law.ignores_rate else rates.summed_up(forecast.rate_of_deepest),
        conflicts={"local": conflict} if conflict else {},
        pitting=Projection(
            worst=partial(forecast.at, "all"),
            if_scanned=partial(forecast.at, "read"),
            at_spots=partial(forecast.at, "spots"),
            share_seen=forecast.searches.share_seen if forecast.are_there_today else 0.0,
        ),
        warnings=tuple(_warnings(forecast)) if forecast.are_there_today else (),
    )


def _warnings(forecast: _Pitting) -> Iterator[Message]:
    element, found = element_name(forecast.evidence.element.name), forecast.record.found
    if forecast.searches.contradicting is not None:
        yield Message(
            "searches-contradict",
            "At age {age:.3g} the pits of {element} read shallower than they did before, and pits do not heal. The "
            "forecast keeps to the earlier depth, with a wider band. Check both, or add the repair to the history.",
            age=found[forecast.searches.contradicting].survey.age,
            element=element,
        )
    search = forecast.searches[forecast.latest]
    mended = (deepest for at, deepest, _ in forecast.searches.unsearched(None) if at < forecast.latest)
    if not forecast.settings.missed_again and max(mended, default=0.0) > search.deepest:
        yield Message(
            "searches-independent",
            "Deeper pits of {element} were mended before. If every search missed the same area, their like "
            "may be left there. {advice}",
            advice=Message(
                "advice",
                "Scan it, or set {key} to 1.",
                key=key_name("`pipeline.calibration.missed_again`", phrase("the share that was missed again")),
            ),
            element=element,
        )
    if found[forecast.latest].survey.threshold is None and search.unlisted > search.left:
        yield Message(
            "no-threshold",
            "The search of {element} states no threshold, so pits as deep as the shallowest that it listed, "
            "{depth:.3g}, are taken to be left. {advice}",
            advice=Message(
                "advice",
                "If it listed all that were deeper than less, give {key}.",
                key=key_name("`scan_threshold`", phrase("that threshold")),
            ),
            element=element,
            depth=Quantity(search.unlisted, "mm"),
        )
