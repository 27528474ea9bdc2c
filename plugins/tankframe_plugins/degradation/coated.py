"""Wear that starts when a coating fails."""

from collections.abc import Iterator

import numpy as np

from tankframe.api import Array, Clocks, Element, Rates, Wear, WearLaw, hookimpl, quantity, uncertain
from tankframe_plugins import sources


def coated(element: Element, clocks: Clocks, rates: Rates, *, life: Array, exponent: Array) -> Wear:
    """Wear that starts when a coating fails. A new plate has a new coating.

        s = max(0, a − life)        ε = u·sⁿ        ξ = v·min(b, s)ⁿ

    Parameters
    ----------
    element : Element
        The plate.
    clocks : Clocks
        a is `age`, the years since its renewal, and b is `pit_age`, the years since its pits were mended.
    rates : Rates
        u and v: the loss and the pit depth after the first bare year, in mm.
    life : Array
        How long the coating lasts, in years.
    exponent : Array
        n.

    Returns
    -------
    Wear
        The loss ε and the pit depth ξ, in mm.
    """
    bare = np.maximum(clocks.age - life, 0.0)
    return Wear(rates.general * bare**exponent, rates.local * np.minimum(clocks.pit_age, bare) ** exponent)


@hookimpl
def tankframe_degradation() -> Iterator[WearLaw]:
    yield WearLaw(
        name="coated",
        label="coated",
        summary="Nothing corrodes while the coating lasts; then wear grows as a power of time.",
        source=sources.OWN,
        function=coated,
        options={
            "life": uncertain(quantity("How long the coating lasts.", "yr", minimum=0, maximum=300)),
            "exponent": uncertain(quantity("n; below 1, wear slows with time.", default=1, above=0, maximum=3)),
        },
        required=("life",),
        examples=[
            {"life": 8},
            {
                "life": {"distribution": "lognormal", "mean": 8, "sd": 4},
                "exponent": {"distribution": "normal", "mean": 0.9, "sd": 0.1},
            },
        ],
        # In the first year after the coating fails, a higher exponent means less wear.
        variables={"life": "resistance", "exponent": "either"},
        monotone=True,
        uses={
            "loss": ("general", "age", "life", "exponent"),
            "pit_depth": ("local", "age", "pit_age", "life", "exponent"),
        },
        rate_changes="scale-wear",
    )
