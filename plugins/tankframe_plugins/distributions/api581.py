"""API RP 581's corrosion rates of a tank's bottom, in mm/yr. The rates are published; their scatter is assumed."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from tankframe.api import Array, DistributionKind, flag, hookimpl, one_of, quantity

SOIL_RATE, PRODUCT_RATE = 0.13, 0.05
# The first of each is the base case.
_PADS = {
    "asphalt": 1.0,
    "concrete": 1.0,
    "salty-soil": 1.5,
    "crushed-limestone": 1.4,
    "native-soil": 1.3,
    "construction-sand": 1.15,
    "oiled-sand": 0.7,
    "high-resistivity-sand": 0.7,
}
_DRAINAGE = {"drains": 1.0, "storm-water-collects": 2.0, "often-under-water": 3.0}
_PROTECTION = {"none": 1.0, "not-to-api-651": 0.66, "to-api-651": 0.33}
_BARRIERS = {"none": 1.0, "to-api-650": 1.0, "not-to-api-650": 1.4}
# Each factor holds up to its bound, in Ω·cm and in °C.
_RESISTIVITY = ((math.nextafter(500, 0), 1.5), (1000, 1.25), (2000, 1.0), (10_000, 0.83), (math.inf, 0.66))
_TEMPERATURE = ((24, 1.0), (66, 1.1), (93, 1.3), (121, 1.4), (math.inf, 1.0))


def _factor(table: tuple[tuple[float, float], ...], value: float | None) -> float:
    return 1.0 if value is None else next(factor for bound, factor in table if value <= bound)


def _soil_side(site: Mapping[str, Any]) -> float:
    resistivity = _factor(_RESISTIVITY, site.get("resistivity"))
    return (
        SOIL_RATE
        # One source takes a barrier to cut the bottom off from the soil. The stricter of the two readings holds.
        * (resistivity if site["barrier"] == "none" else max(resistivity, 1.0))
        * _PADS[site["pad"]]
        * _DRAINAGE[site["drainage"]]
        * _PROTECTION[site["cathodic_protection"]]
        * _BARRIERS[site["barrier"]]
        * _factor(_TEMPERATURE, site.get("temperature"))
    )


def _product_side(site: Mapping[str, Any]) -> float:
    return (
        PRODUCT_RATE
        * (2.5 if site["wet"] else 1.0)
        * (1.15 if site["steam_coil"] else 1.0)
        * (0.7 if site["water_drawn_off"] else 1.0)
        * _factor(_TEMPERATURE, site.get("temperature"))
    )


def bottom_rate(z: Array, *, side: str, scatter: float, least_rate: float, **site: Any) -> Array:
    """A bottom's corrosion rate: a lognormal law whose mean is a base rate times the site's factors.

    The base rates are 0.13 mm/yr on the soil side and 0.05 mm/yr on the product side.

    Parameters
    ----------
    z : Array
        Standard normal scores.
    side : str
        `soil`, `product`, their `sum`, or the `greater`.
    scatter : float
        The sd over the mean. It is assumed.
    least_rate : float
        The least mean of both sides together, in mm/yr.
    **site
        The other options, such as `resistivity` in Ω·cm and `temperature` in °C.

    Returns
    -------
    Array
        The Φ(z) quantiles, in mm/yr.

    References
    ----------
    API RP 581, from two open programs that agree, and not from its own text.
    """
    soil, product = _soil_side(site), _product_side(site)
    mean = {
        "sum": max(soil + product, least_rate),
        "greater": max(soil, product, least_rate),
        "soil": soil,
        "product": product,
    }[side]
    variance = math.log1p(scatter**2)
    return np.asarray(mean * np.exp(math.sqrt(variance) * z - variance / 2))


@hookimpl
def tankframe_distribution() -> Iterator[DistributionKind]:
    yield DistributionKind(
        name="api-581",
        label="API RP 581",
        summary="A bottom's corrosion rate by API RP 581's factors, with a wide, assumed scatter.",
        source="API RP 581, from two open programs that agree, and not from its own text. The scatter is assumed",
        function=bottom_rate,
        options={
            "side": one_of(
                "The `sum` of both sides is for a product side that wears generally; the `greater`, for one that pits.",
                "sum",
                "greater",
                "soil",
                "product",
            ),
            "resistivity": quantity("The soil's, in Ω·cm, if it is known.", above=0),
            "pad": one_of("What the bottom rests on.", *_PADS),
            "drainage": one_of("`often-under-water` is for a third of the edge or more.", *_DRAINAGE),
            "cathodic_protection": one_of("Take credit only once it is verified.", *_PROTECTION),
            "barrier": one_of("A release prevention barrier.", *_BARRIERS),
            "temperature": quantity("The bottom's; else at most 24 °C.", "°C", minimum=-60, maximum=400),
            "wet": flag("Whether the product is wet.", default=False),
            "steam_coil": flag("Whether there is a steam coil.", default=False),
            "water_drawn_off": flag("Whether water is drawn off weekly, or after each receipt.", default=False),
            "least_rate": quantity("Of both sides together: 2 mpy.", "mm/yr", default=0.0508, minimum=0, maximum=1),
            "scatter": quantity("The sd over the mean.", default=1, minimum=0, maximum=3, assumed=True),
        },
        examples=[{"side": "soil", "resistivity": 5000, "temperature": "120 °F"}],
    )
