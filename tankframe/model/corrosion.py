"""Corrosion statistics, and what degradation models take and give."""

from attrs import frozen

from tankframe.arrays import Array
from tankframe.model.distributions import Distribution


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
