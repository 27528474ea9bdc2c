"""The two losses that both cost models price: a year spent failed, and the capacity that a lower fill gives up."""

import math

from tankframe.api import Tank, quantity

LOSS_OPTIONS = {
    "failure_loss": quantity("ψ: the money lost in a year spent failed.", minimum=0, maximum=1e15),
    "failure_loss_ratio": quantity(
        "Instead: ψ over the tank's value.", default=1, minimum=0, maximum=1e6, assumed=True
    ),
}
LOSS_IS_GIVEN_ONCE = (("failure_loss", "failure_loss_ratio"),)
# Assumed: a year's use of the whole capacity is worth this share of the tank's value.
YEARLY_SHARE = 0.08
CAPACITY_OPTIONS = {
    "capacity_price": quantity(
        "The money lost in a year for each m³ that a lower fill gives up. If not given, a year of the whole capacity "
        f"is assumed to be worth {YEARLY_SHARE:.0%} of the tank's value.",
        minimum=0,
        maximum=1e15,
    )
}


def capacity_prices(tank: Tank, tank_value: float | None, given: float | None) -> tuple[float | None, bool]:
    """The price of a m³ of capacity for a year: that given, or else 8 % of the tank's value over its volume.

    Parameters
    ----------
    tank : Tank
        The tank, in N, mm and MPa.
    tank_value : float or None
        In the currency of the prices.
    given : float or None
        The study's own price.

    Returns
    -------
    tuple
        The price, or None if it cannot be told; and whether it is assumed.
    """
    capacity = math.pi * tank.radius**2 * tank.product.fill_height * 1e-9
    if given is not None or tank_value is None or not capacity:
        return given, False
    return YEARLY_SHARE * tank_value / capacity, True
