"""Wear at constant rates."""

from collections.abc import Iterator

from tankframe.api import Clocks, Element, Rates, Wear, WearLaw, hookimpl
from tankframe_plugins import sources


def linear(element: Element, clocks: Clocks, rates: Rates) -> Wear:
    """ε = u·a and ξ = v·b, in mm."""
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
