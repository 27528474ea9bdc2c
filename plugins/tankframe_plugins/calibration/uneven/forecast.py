"""What the forecasts of the thinnest place and of the deepest pit have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property, partial
from typing import Literal, TypeAlias

import numpy as np

from tankframe.api import Array, Clocks, Evidence, Survey
from tankframe_plugins.calibration.uneven.draws import draws, quantiles
from tankframe_plugins.calibration.uneven.law_curves import YEARS_AHEAD, LawCurves
from tankframe_plugins.calibration.uneven.rates import RateDraws, Record
from tankframe_plugins.calibration.uneven.settings import Settings
from tankframe_plugins.calibration.uneven.spot_trends import Trends
from tankframe_plugins.calibration.uneven.tables import Table

# What a forecast follows: the worst of all places, the worst of those that were read, their own trends, or the mean.
Places: TypeAlias = Literal["all", "read", "spots", "mean"]
# The damage that was last measured; or that which comes after a renewal, or after the pits are mended.
Damage: TypeAlias = Literal["measured", "renewed", "mended"]


class Forecast(ABC):
    """Tables of depths from the last survey on. Each is made when first asked for."""

    def __init__(
        self, evidence: Evidence, last: Survey, curves: LawCurves, record: Record, rates: RateDraws, settings: Settings
    ) -> None:
        self.last, self.curves, self.record, self.rates, self.settings = last, curves, record, rates, settings
        self.ahead = evidence.clocks_at(last.age + YEARS_AHEAD)
        self._tables: dict[tuple[Places, Damage], Table] = {}

    @abstractmethod
    def at(self, places: Places, clocks: Clocks, z: Array) -> Array:
        """The Φ(z) quantile of the depth, in mm."""

    @abstractmethod
    def _new_table(self, places: Places, damage: Damage) -> Table: ...

    @abstractmethod
    def _spot_trends(self, curve: Array) -> Trends:
        """`curve` is the wear law's value at each survey."""

    def of(self, places: Places) -> Callable[[Clocks, Array], Array]:
        return partial(self.at, places)

    def _table(self, places: Places, damage: Damage) -> Table:
        if (places, damage) not in self._tables:
            self._tables[places, damage] = self._new_table(places, damage)
        return self._tables[places, damage]

    @cached_property
    def _gains(self) -> Array:
        """What the curves add after the last survey, shaped (times, curves)."""
        return np.asarray(np.maximum(self.curves.at(self.ahead) - self.record.curves[:, -1:], 0.0).T)

    @cached_property
    def _curve_weights(self) -> Array:
        return np.asarray(np.bincount(self.rates.curve, draws().weights, self.curves.count), dtype=float)

    @cached_property
    def _trends(self) -> Trends:
        return self._spot_trends(self._curve_weights @ self.record.curves)

    def _at_spots(self) -> Array:
        """The worst of the measured places' own trends, shaped (times, 1)."""
        usual = float(np.median(quantiles((self.rates.average * self.rates.ratio)[None])))
        return self._trends.at_spots(self._gains @ self._curve_weights, usual)[:, None]

    def _within_trends(self, depths: Array) -> Array:
        """These quantiles, made no better than a measured place's own trend."""
        return np.maximum(depths, self._trends.bound(self._gains @ self._curve_weights, self.settings))

    def _from_last_survey(self, depths: Array) -> Table:
        return Table.of(self.curves.exposure(self.ahead), self.curves.bent(depths, self.last, self.ahead))
