"""A wear law. Use it with `degradation: [released-degradation]`."""

import numpy as np
from tankframe.api import Wear, WearLaw, hookimpl, quantity


def wear(element, clocks, rates, *, delay):
    """The loss and the pit depth in mm, from clocks in years and rates in mm/yr. All are numpy arrays."""
    exposed = np.maximum(clocks.age - delay, 0)
    return Wear(loss=rates.general * exposed, pit_depth=rates.local * np.minimum(exposed, clocks.pit_age))


@hookimpl
def tankframe_degradation():
    yield WearLaw(
        name="released-degradation",
        summary="Wear at constant rates, after a delay.",
        source="Say where the law comes from",
        function=wear,
        options={"delay": quantity("The time before wear starts.", "yr", default=2, minimum=0)},
        monotone=True,  # more time or a higher rate never means less wear
    )
