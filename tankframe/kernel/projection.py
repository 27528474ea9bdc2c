"""The forecast of a measured plate, which a calibration gives in place of the wear law's."""

from collections.abc import Callable
from typing import TypeAlias

from attrs import frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.clocks import Clocks

# From clocks and a standard normal z to the Φ(z) quantile of a depth in mm. It rises with z and with time.
Quantiles: TypeAlias = Callable[[Clocks, Array], Array]


@frozen(eq=False, kw_only=True)
class Projection:
    """An element's loss, or the depth of its deepest pit, from its last survey on.

    `worst` is at the thinnest place, or the deepest pit. `mean` is the mean loss; the same, if None. They may read
    the clocks' ages and exposures, `original` and `original_pits`. A loss counts from the design thickness,
    plus `surplus` mm for the plate that is there today.

    Two more tell the user what the forecast rests on. `if_scanned` is `worst` if a scan of the whole area found
    nothing worse than what was read. `at_spots` is the trend of the measured places alone, and ignores z.
    `share_seen` is the share of the area that was looked at.
    """

    worst: Quantiles
    mean: Quantiles | None = None
    surplus: float = 0.0
    if_scanned: Quantiles | None = None
    at_spots: Quantiles | None = None
    share_seen: float | None = None


@frozen(eq=False, kw_only=True)
class Measured:
    """What the readings of one element put into the model.

    Where a reading breaks a limit, the plate is at most `most_thickness` mm thick without its reinforcements, or its
    deepest pit at least `least_pit_depth` mm deep, until a repair puts that right.
    """

    thinning: Projection | None = None
    pitting: Projection | None = None
    most_thickness: float | None = None
    least_pit_depth: float | None = None
