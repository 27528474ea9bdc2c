"""What a cost model answers."""

import math
from collections.abc import Callable

from attrs import frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import STATE_FIELDS
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import PluginError
from tankframe.kernel.repairs import Repair
from tankframe.kernel.state import ElementState
from tankframe.kernel.tank import Tank


@frozen(kw_only=True, eq=False)
class Prices:
    """What a cost model answers. Money is in any one currency.

    A visit costs `visit`, plus its actions' fees, plus each of its repairs. Where a plan changes a design thickness,
    the cost model is asked again, about a tank that has that plate.

    Attributes
    ----------
    repair : callable
        `repair(repair, state)` prices a repair from the `ElementState` just before it, at the mean rates.
    failure_loss, failure_loss_ratio : float
        A year spent failed loses `failure_loss` + `failure_loss_ratio` × `tank_value`. That sum is `loss`.
    tank_value : float or None
        The value of the whole tank.
    visit : float
        The price of any visit.
    discount_risk : bool
        Whether the loss from failures is discounted, as spending is.
    plate_value : callable or None
        `plate_value(plate, thickness)` values a plate, by its name, at thicknesses in mm. A design needs it.
    upkeep : float
        The share of the tank's value that a design charges for each year.
    uses : tuple of str or None
        The fields of the state that `repair` reads. If None, the kernel finds them by trial, and refuses a later use of
        others.
    capacity_price : float or None
        The yearly loss for each m³ that a lower fill gives up. If None, a derating costs its fee alone.
    capacity_price_is_assumed : bool
        Whether no source gives that price. A plan then says so.

    References
    ----------
    docs/methods.md, "Costs".
    """

    repair: Callable[[Repair, ElementState], Array | float]
    failure_loss: float = 0.0
    failure_loss_ratio: float = 0.0
    tank_value: float | None = None
    visit: float = 0.0
    discount_risk: bool = False
    plate_value: Callable[[str, Array], Array] | None = None
    upkeep: float = 0.0
    uses: tuple[str, ...] | None = None
    capacity_price: float | None = None
    capacity_price_is_assumed: bool = False

    @property
    def loss(self) -> float:
        return self.failure_loss + self.failure_loss_ratio * (self.tank_value or 0.0)


def prices_of(cost: Choice, tank: Tank) -> Prices:
    prices = cost(tank)
    if not isinstance(prices, Prices):
        raise PluginError(f"{cost} returned {type(prices).__name__}, not Prices")
    for name in ("failure_loss", "failure_loss_ratio", "tank_value", "visit", "upkeep", "capacity_price"):
        if not 0 <= (getattr(prices, name) or 0) < math.inf:
            raise PluginError(f"{cost} returned a {name} of {getattr(prices, name)}")
    if prices.failure_loss_ratio and prices.tank_value is None:
        raise PluginError(f"{cost} returned a failure_loss_ratio, and no tank_value")
    if not set(prices.uses or ()) <= set(STATE_FIELDS):
        raise PluginError(f"{cost} `uses` {prices.uses!r}, and not some of {', '.join(STATE_FIELDS)}")
    return prices
