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
    """Money, in any one currency. A visit costs `visit`, plus its actions' fees, plus each of its repairs.

    `repair(repair, state)` prices a repair from the element's state just before it, at the mean rates.
    `uses` names the fields of that state that it reads; if None, the kernel finds out and holds it to them.
    Where a plan changes a design thickness, the cost model is asked again, about a tank that has that plate.
    A year spent failed loses `failure_loss` + `failure_loss_ratio` × `tank_value`.
    Design needs `plate_value(plate, thickness)`, and charges `upkeep` × the tank's value for each year.
    Each m³ that a lower fill gives up loses `capacity_price` a year; if None, a derating costs its fee alone.
    A plan says so if `capacity_price_is_assumed`.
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
