"""Wear at constant rates."""

from collections.abc import Iterator

from tankframe.api import Clocks, Element, Rates, Wear, WearLaw, hookimpl
from tankframe_plugins import sources


def linear(element: Element, clocks: Clocks, rates: Rates) -> Wear:
    """Wear at constant rates: ε = u·a and ξ = v·b.

    Parameters
    ----------
    element : Element
        The plate.
    clocks : Clocks
        a is `age`, the years since its renewal, and b is `pit_age`, the years since its pits were mended.
    rates : Rates
        The general rate u and the local rate v, in mm/yr.

    Returns
    -------
    Wear
        The loss ε and the pit depth ξ, in mm.

    References
    ----------
    The paper on planning the restoration of steel oil tanks.
    """
    return Wear(loss=rates.general * clocks.age, pit_depth=rates.local * clocks.pit_age)


@hookimpl
def tankframe_degradation() -> Iterator[WearLaw]:
    yield WearLaw(
        name="linear",
        summary="Plates thin and pits deepen at constant rates.",
        source=sources.RESTORATION,
        function=linear,
        monotone=True,
        uses={"loss": ("general", "age"), "pit_depth": ("local", "pit_age")},
        rate_changes="scale-time",
    )
