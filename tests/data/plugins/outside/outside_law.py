"""A bimodal wear law, as a researcher would write one. The formula is the tests' own."""

import numpy as np

from tankframe.api import Wear, WearLaw, hookimpl, quantity, uncertain


def bimodal(element, clocks, rates, *, onset, surge):
    """Wear slows under its own rust. From the `onset` a second mode adds `surge` times the rate."""

    def years(age):
        return 4 * (1 - np.exp(-age / 4)) + surge * np.maximum(age - onset, 0)

    return Wear(rates.general * years(clocks.age), rates.local * years(clocks.pit_age))


@hookimpl
def tankframe_degradation():
    yield WearLaw(
        name="bimodal",
        summary="Wear that slows, and then takes off again.",
        source="The tests",
        function=bimodal,
        options={
            "onset": uncertain(quantity("When the second mode starts.", "yr", default=8, minimum=0)),
            "surge": uncertain(quantity("Its rate over the first.", default=1.5, minimum=0)),
        },
        variables={"onset": "resistance", "surge": "load"},
        uses={"loss": ("general", "age", "onset", "surge"), "pit_depth": ("local", "pit_age", "onset", "surge")},
        monotone=True,
    )
