"""A lining that slows corrosion for some years."""

from collections.abc import Iterator

from tankframe.api import Effect, Element, RepairKind, hookimpl, quantity
from tankframe_plugins import sources

SOIL_SIDE = (
    "A lining of the bottom with a `factor` of 0 stops all its corrosion, but the soil side goes on under a lining. "
    "Give the soil side's share of the rates as the factor."
)


def lining(element: Element, *, life: float, factor: float, value_share: float) -> Effect:
    """For `life` years both rates are multiplied by `factor`. It mends nothing, and a renewal removes it."""
    return Effect(
        protects_for=life,
        general_factor=factor,
        local_factor=factor,
        value_share=value_share,
        caution=SOIL_SIDE if element.group == "bottom" and not factor else "",
    )


@hookimpl
def tankframe_repair() -> Iterator[RepairKind]:
    yield RepairKind(
        name="lining",
        summary="Slows thinning and pitting for as long as it lasts.",
        source=sources.OWN,
        function=lining,
        options={
            "life": quantity("How long it lasts.", "yr", above=0, maximum=300),
            "factor": quantity("What the rates are multiplied by meanwhile.", default=0, minimum=0, maximum=1),
            "value_share": quantity(
                "Its price over a renewal's, under `replacement-value`.",
                default=0.3,
                minimum=0,
                maximum=100,
                assumed=True,
            ),
        },
        required=("life",),
        examples=[{"life": 15}, {"life": 10, "factor": 0.4}],
    )
