"""Discounting at a constant rate."""

import math
from collections.abc import Iterator

import numpy as np

from tankframe.api import Array, Discounting, hookimpl, quantity
from tankframe_plugins import sources


def continuous(years: Array, *, interest_rate: float = 0.0, rate: float | None = None) -> Array:
    """What money spent later counts for today: exp(−ln(1 + i)·t), or exp(−rate·t).

    Parameters
    ----------
    years : Array
        t, the years from today.
    interest_rate : float
        i, the yearly interest as a fraction.
    rate : float, optional
        The continuous rate in 1/yr, instead.

    Returns
    -------
    Array
        The discount factors.

    References
    ----------
    The paper on planning the restoration of steel oil tanks.
    """
    return np.exp(-(math.log1p(interest_rate) if rate is None else rate) * years)


@hookimpl
def tankframe_discounting() -> Iterator[Discounting]:
    hint = {"x-hint": "Give it as a fraction, such as 0.03."}
    yield Discounting(
        name="continuous",
        summary="Later money counts for less, at a constant rate.",
        source=sources.RESTORATION,
        function=continuous,
        options={
            "interest_rate": quantity("The yearly interest.", default=0.03, minimum=0, maximum=0.9) | hint,
            "rate": quantity("Instead: the continuous rate itself.", minimum=0, maximum=0.9) | hint,
        },
        exclusive=(("interest_rate", "rate"),),
        examples=[{"rate": 0.03}],
    )
