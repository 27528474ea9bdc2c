"""API 653's projection of a bottom: MRT = min(RT_bc, RT_ip) − O_r·(StP_r + UP_r). Units are mm and years."""

import math
import operator
from collections.abc import Mapping
from functools import cached_property
from itertools import product

from attrs import evolve, field, frozen

from tankframe_plugins.codes.api653.bottom.spots import MeasuredPlate, Spot
from tankframe_plugins.codes.api653.remaining_life import Trend

SIDES = ("soil", "product")
# In mm: how closely the repair threshold is found.
_PRECISION = 1e-7


@frozen(kw_only=True)
class SideRates:
    """The rates in mm/yr on the `soil` side, UP_r, and on the bare `product` side, StP_r.

    The product side is lined for `lined_for` more years. `pace` is the trend of 1 mm/yr in the years from the
    inspection, which a change of service speeds up.
    """

    soil: float = 0.0
    product: float = 0.0
    lined_for: float = 0.0
    pace: Trend = field(default=Trend(1.0))

    def product_over(self, years: float) -> float:
        """StP_r: a lining counts only if it lasts the whole interval."""
        return 0.0 if 0 < self.lined_for >= years else self.product

    def loss_over(self, years: float) -> float:
        return self.pace.loss(0.0, years) * (self.soil + self.product_over(years))

    def years_to_lose(self, spare: float) -> float:
        """The longest interval: O_r = (remaining thickness − limit)/(StP_r + UP_r).

        Parameters
        ----------
        spare : float
            The remaining thickness less the limit, in mm.

        Returns
        -------
        float
            In years. StP_r is left out if the lining lasts that long.

        References
        ----------
        API 653, from inspection reports and secondary sources.
        """
        lined, bare = ((self.pace * rate).life(spare, 0.0) for rate in (self.soil, self.soil + self.product))
        return max(min(lined, self.lined_for), bare)


@frozen(kw_only=True, eq=False)
class Floor:
    """A measured plate under the code. `limits` gives the least thickness by zone, and "" is the rest of the plate.

    Its rates are at least `least_rates`. Spots thinner than `patched_below` count as patched; in a zone with a
    higher limit that threshold is higher by as much.
    """

    plate: MeasuredPlate
    limits: Mapping[str, float]
    least_rates: SideRates = field(factory=SideRates)
    cathodic_protection: bool = False
    keeps_patched_rate: bool = True
    threshold_limits_thickness: bool = True
    patched_below: float = -math.inf

    def is_patched(self, spot: Spot) -> bool:
        return spot.is_mended or self.spare(spot) < self.patched_below - self.limits[""]

    def spare(self, spot: Spot) -> float:
        return spot.left - self.limits[spot.zone]

    @cached_property
    def unpatched(self) -> list[Spot]:
        return [each for each in self.plate.spots if not self.is_patched(each)]

    @property
    def sound(self) -> float:
        """The thickness that is sure to be left where nothing was reported."""
        return self.plate.level - (self.plate.unreported if self.threshold_limits_thickness else 0.0)

    def least(self, zone: str) -> float:
        """min(RT_bc, RT_ip). As in the forecast, the rest of the plate takes in its zones."""
        return min([self.sound, *(each.left for each in self.unpatched if zone in ("", each.zone))])

    @cached_property
    def zones(self) -> list[str]:
        """The plate itself, and each zone in which a reading is known to lie."""
        return sorted({"", *(each.zone for each in self.plate.spots)})

    @cached_property
    def interval(self) -> float:
        """O_r of the whole plate."""
        return self.rates.years_to_lose(self._least_spare)

    @cached_property
    def _least_spare(self) -> float:
        return min(self.least(zone) - self.limits[zone] for zone in self.zones)

    @cached_property
    def sides_taken(self) -> tuple[str, str]:
        """The sides on which thinning and pits count if theirs is not given: those with the shortest interval."""

        def strictness(sides: tuple[str, str]) -> tuple[float, float]:
            rates = self._rates(sides)
            return rates.years_to_lose(self._least_spare), -(rates.soil + rates.product_over(0))

        return min(product(SIDES, SIDES), key=strictness)

    @cached_property
    def rates(self) -> SideRates:
        return self._rates(self.sides_taken)

    def _rates(self, sides: tuple[str, str]) -> SideRates:
        def fastest(side: str, spots: list[Spot] | tuple[Spot, ...], *, pits: bool) -> float:
            own = (each for each in spots if each.is_pit == pits and (each.side or sides[pits]) == side)
            return max((each.rate for each in own), default=0.0)

        plate = self.plate
        soil_pits = fastest("soil", plate.spots, pits=True)
        if not self.keeps_patched_rate:
            # A pit may be left that is just as thick as the repair threshold.
            mended = (each.left for each in plate.spots if each.is_mended and each.is_pit)
            threshold = max([self.patched_below, *mended])
            at_threshold = (plate.level - threshold) / plate.pit_years if plate.pit_years else math.inf
            soil_pits = max(fastest("soil", self.unpatched, pits=True), min(at_threshold, soil_pits))
        # Patches do not slow the thinning of the plate around them.
        soil_thinning, top_thinning = (fastest(side, plate.spots, pits=False) for side in SIDES)
        together = max if plate.pits_hold_thinning else operator.add
        soil = max(together(soil_pits, soil_thinning), plate.unreported_rate + soil_thinning)
        top = together(fastest("product", self.unpatched, pits=True), top_thinning)
        return evolve(
            self.least_rates,
            soil=0.0 if self.cathodic_protection else max(soil, self.least_rates.soil),
            product=max(top, self.least_rates.product),
        )

    def patched_for(self, years: float) -> "Floor | None":
        """The floor with the lowest repair threshold that earns this interval; None if patches cannot."""
        limit = self.limits[""]

        def is_enough(threshold: float) -> bool:
            patched = evolve(self, patched_below=threshold)
            return all(patched._rates(sides).loss_over(years) <= threshold - limit for sides in product(SIDES, SIDES))

        # Beyond this the plate as a whole is too thin, and not just its spots.
        low, high = limit, self.sound - max(self.limits[zone] - limit for zone in self.zones)
        if not is_enough(high):
            return None
        while high - low > _PRECISION:
            middle = (low + high) / 2
            low, high = (low, middle) if is_enough(middle) else (middle, high)
        return evolve(self, patched_below=high)
