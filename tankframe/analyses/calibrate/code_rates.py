"""Wear as a code of practice extrapolates it: the worst reading, at its own rate. No prior enters."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter

import numpy as np

from tankframe.kernel.arrays import Array
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.evidence import Evidence
from tankframe.kernel.projection import Projection
from tankframe.kernel.spot_rates import SpotRates, spot_rates


def code_projection(
    evidence: Evidence, *, pits: bool, rate_of: Callable[[SpotRates], float] = attrgetter("rate")
) -> Projection:
    """A straight line in time. With no such readings there is no such wear."""
    surveys = evidence.pits if pits else evidence.thickness
    if not surveys:
        return Projection(worst=partial(_line, pits, 0.0, 0.0))
    found, last = spot_rates(surveys, pits=pits), surveys[-1]
    now = max(evidence.today, last.age)
    then, today = (
        float(each.pit_age if pits else each.age) for each in (last.clocks, evidence.clocks_at(np.asarray(now)))
    )
    rate = rate_of(found)
    repaired_since = today < then + (now - last.age) - 1e-6
    return Projection(worst=partial(_line, pits, 0.0 if repaired_since else found.depth - rate * then, rate))


def _line(pits: bool, when_new: float, rate: float, clocks: Clocks, z: Array) -> Array:
    return when_new + rate * (clocks.pit_age if pits else clocks.age)
