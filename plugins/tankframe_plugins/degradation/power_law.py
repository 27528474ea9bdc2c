"""Wear that slows or quickens as a power of time."""

from collections.abc import Iterator

from tankframe.api import Clocks, Element, Rates, Wear, WearLaw, hookimpl, quantity
from tankframe_plugins import sources


def power_law(element: Element, clocks: Clocks, rates: Rates, *, exponent: float) -> Wear:
    """Wear as a power of time: ε = u·aⁿ and ξ = v·bⁿ.

    Parameters
    ----------
    element : Element
        The plate.
    clocks : Clocks
        a is `age`, the years since its renewal, and b is `pit_age`, the years since its pits were mended.
    rates : Rates
        u and v: the loss and the pit depth after the first year, in mm.
    exponent : float
        n. Below 1, wear slows with time.

    Returns
    -------
    Wear
        The loss ε and the pit depth ξ, in mm.
    """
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
