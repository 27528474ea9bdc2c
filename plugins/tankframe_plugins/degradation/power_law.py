"""Wear that slows or quickens as a power of time."""

from collections.abc import Iterator

from tankframe.api import Clocks, Element, Rates, Wear, WearLaw, hookimpl, quantity
from tankframe_plugins import sources


def power_law(element: Element, clocks: Clocks, rates: Rates, *, exponent: float) -> Wear:
    """ε = u·aⁿ and ξ = v·bⁿ, in mm: a rate is the loss in the first year."""
    return Wear(rates.general * clocks.age**exponent, rates.local * clocks.pit_age**exponent)


@hookimpl
def tankframe_degradation() -> Iterator[WearLaw]:
    yield WearLaw(
        name="power-law",
        label="power law",
        summary="Wear grows as a power of time; a rate is the loss in the first year.",
        source=sources.OWN,
        function=power_law,
        options={
            "exponent": quantity("n; below 1, wear slows with time.", default=1, above=0, maximum=3, assumed=True)
        },
        examples=[{"exponent": 0.6}, {"exponent": 1.4}],
        monotone=True,
        uses={"loss": ("general", "age"), "pit_depth": ("local", "pit_age")},
        rate_changes="scale-wear",
    )
