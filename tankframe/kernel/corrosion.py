"""Corrosion statistics, and what degradation models take and give."""

import numpy as np
from attrs import frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.distributions import Distribution


@frozen
class Corrosion:
    """One element's rates in mm/yr: `general` thins it evenly and `local` pits it. None if not given."""

    general: Distribution | None = None
    local: Distribution | None = None


@frozen(eq=False)
class Rates:
    """Values of an element's rates, in mm/yr and never negative."""

    general: Array
    local: Array


@frozen(eq=False)
class Wear:
    """The general loss and the depth of the deepest pit, in mm."""

    loss: Array
    pit_depth: Array


@frozen(eq=False)
class Surplus:
    """How much thicker than its design the plate that is there today was when new, in mm.

    It is normal, with this `sd`. Its mean is interpolated in `means` by the general rate: for the same readings,
    a plate that wears faster must have started thicker.
    """

    rates: Array
    means: Array
    sd: float = 0.0

    def mean_at(self, rate: Array | float) -> Array:
        return np.asarray(np.interp(rate, self.rates, self.means))
