"""Corrosion statistics, and what degradation models take and give."""

import numpy as np
from attrs import frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.distributions import Distribution


@frozen
class Corrosion:
    """The statistics of one element's corrosion.

    Attributes
    ----------
    general, local : Distribution or None
        The rates of even thinning and of pitting, in mm/yr. None if not given.
    """

    general: Distribution | None = None
    local: Distribution | None = None


@frozen(eq=False)
class Rates:
    """Values of an element's corrosion rates, as a wear law gets them.

    Attributes
    ----------
    general, local : Array
        The rates of even thinning and of pitting, in mm/yr. They are never negative.
    """

    general: Array
    local: Array


@frozen(eq=False)
class Wear:
    """What a wear law gives.

    Attributes
    ----------
    loss : Array
        The general loss of thickness, in mm.
    pit_depth : Array
        The depth of the deepest pit, in mm.
    """

    loss: Array
    pit_depth: Array


@frozen(eq=False)
class Surplus:
    """How much thicker than its design today's plate was when new. It is normal, with a mean that follows the rate.

    For the same readings, a plate that wears faster must have started thicker.

    Attributes
    ----------
    rates : Array
        Rising general rates, in mm/yr.
    means : Array
        The mean surplus at each, in mm.
    sd : float
        Its standard deviation, in mm.
    """

    rates: Array
    means: Array
    sd: float = 0.0

    def mean_at(self, rate: Array | float) -> Array:
        """The mean surplus in mm, interpolated at a general `rate` in mm/yr."""
        return np.asarray(np.interp(rate, self.rates, self.means))
