"""What the forecasts of the thinnest place and of the deepest pit have in common."""

from functools import cached_property

import numpy as np
from attrs import evolve
from scipy.special import ndtr, ndtri

from tankframe.api import Array, Clocks, Message, PlaceRecord
from tankframe_plugins.calibration.conflicts import GOOD_NEWS_NEEDS
from tankframe_plugins.calibration.uneven import rates
from tankframe_plugins.calibration.uneven.draws import MEDIAN, draws, quantiles
from tankframe_plugins.calibration.uneven.law import LONG_RUN
from tankframe_plugins.calibration.uneven.settings import Settings
from tankframe_plugins.calibration.uneven.tables import Table
from tankframe_plugins.calibration.uneven.trends import Trends, trends_of

# A table goes by exposure, plus this share of the years, so that it moves on under a lining that stops all wear.
_SHARE_OF_YEARS = 1e-4
# A place that is ahead of a plate which has hardly begun to wear is taken to have had this share of its years.
_LEAST_SHARE_OF_YEARS = 0.25

HISTORY_REFUTED = Message(
    "history-refuted", "the plate has not worn as its lining or its change of service says, so that is not relied on."
)
LAW_REFUTED = Message(
    "law-refuted", "the wear law cannot give these readings, so the forecast takes the wear as steady."
)


class Growth:
    """How the damage of the plate that was last measured goes on, by draw."""

    def __init__(self, record: PlaceRecord, drawn: rates.RateDraws, settings: Settings) -> None:
        self.record, self.drawn, self.settings, self.law = record, drawn, settings, drawn.grid.law
        self.last = self.law.surveys - 1
        self.years = self.law.steady_years(self.law.timeline)
        self.change = rates.future_change(self.law.years_ahead, settings)

    @property
    def course(self) -> rates.Course:
        return self.drawn.course

    def ahead(self, values: Array) -> Array:
        """From values at all the law's times, what is added after the last survey."""
        return np.asarray(values[self.last + 1 :] - values[self.last])

    def wear(self, survey: int) -> Array:
        return np.asarray(self.course.base[survey] + self.course.driven[survey])

    def span(self, survey: int) -> Array:
        """What a place has lost by a survey for each mm/yr by which it is faster than the plate."""
        per_rate, exposure = self.course.per_rate, self.law.exposure(self.law.timeline.stated)
        later = self.law.years_ahead.searchsorted(LONG_RUN)
        pace = np.minimum((per_rate[self.last + 1 + later] - per_rate[self.last]) / LONG_RUN, 1.0)
        return np.asarray(
            np.maximum(per_rate[survey], pace * max(_LEAST_SHARE_OF_YEARS * exposure[survey], 1.0)) + 1e-12
        )

    def trends(self, surplus: float, missed: Array) -> Trends:
        curve = (self.course.base + self.course.driven) @ draws().weights
        return trends_of(self.record, surplus, missed, curve, self.years, self.settings)

    @cached_property
    def usual_gains(self) -> Array:
        """By time: the median gain of the plate as a whole, if its rate stays as it is."""
        ratio = float(quantiles(self.drawn.ratio[None])[0, MEDIAN])
        return np.asarray((self.ahead(self.course.base) + ratio * self.ahead(self.course.driven)) @ draws().weights)

    def table(self, depths: Array) -> Table:
        return Table.of(self._index(self.law.timeline.stated)[self.last + 1 :], depths)

    def at(self, table: Table, clocks: Clocks, z: Array) -> Array:
        """A table's depths at these clocks. They may hold a lining that a plan adds, which may fail too."""
        if not clocks.rate_changes:
            return table.at((1 + _SHARE_OF_YEARS) * clocks.age - self._age_before_pits, z)
        stated = self.law.timeline.stated
        planned, unplanned = self._index(clocks), np.interp(clocks.age, stated.age, self._index(stated))
        return unless_lining_fails(table, planned, unplanned, z, self.settings)

    @cached_property
    def _age_before_pits(self) -> float:
        """The years of the plate before a repair that took all its pits away, ahead of its first survey."""
        stated = self.law.timeline.stated
        return float(stated.age[0] - stated.pit_age[0]) if self.record.of_pits else 0.0

    def _index(self, clocks: Clocks) -> Array:
        if self.record.of_pits:
            clocks = evolve(clocks, pit_age=np.maximum(clocks.age - self._age_before_pits, 0.0))
        return np.asarray(self.law.exposure(clocks) + _SHARE_OF_YEARS * clocks.age)

    def conflict(
        self, levels: rates.Levels, stated: Array | None, more: Message | None, less: Message
    ) -> Message | None:
        """How the readings and the study disagree. The forecast itself passes smoothly from one to the other."""
        law, chances, level = self.law, self.drawn.case_chances, self.settings.conflict_level
        if law.has_steady_case and chances[-1] > 1 - level * GOOD_NEWS_NEEDS:
            return LAW_REFUTED
        if chances[law.is_as_stated].sum() + law.has_steady_case * chances[-1] < level:
            return HISTORY_REFUTED
        chance = 0.5 if stated is None else rates.chance_of_more(law, levels, stated)
        return more if chance < level else less if chance > 1 - level / GOOD_NEWS_NEEDS else None


def unless_lining_fails(table: Table, lined: Array, bare: Array, z: Array, settings: Settings) -> Array:
    """The depths after the `lined` years of exposure; or after the `bare` ones, with the chance that a lining fails."""
    depths = table.at(lined, z)
    if not settings.lining_failure or not (bare > lined + 1e-6).any():
        return depths
    # A lining that fails has served, on the average, for half of its time.
    tail = ndtr(-z) / (settings.lining_failure / 2)
    failed = table.at(np.maximum(bare, lined), -ndtri(np.clip(tail, 1e-300, 1 - 1e-16)))
    return np.where(tail < 1, np.maximum(depths, failed), depths)
