"""A cost model. Use it with `cost: released-cost`."""

import math

from tankframe.api import CostModel, Prices, hookimpl, quantity


def prices(tank, *, per_square_metre):
    def area(name):
        element = tank.elements[name]
        ring = 2 * math.pi * tank.radius * max(element.height, 300)
        return (ring if element.group == "shell" else math.pi * tank.radius**2) / 1e6

    def price(repair, state):
        """`state` is the element's, just before the repair. It holds numpy arrays, in mm."""
        return per_square_metre * area(repair.element) * (1 if repair.kind == "full" else 0.1)

    value = per_square_metre * sum(map(area, tank.elements))
    return Prices(repair=price, tank_value=value, failure_loss_ratio=1)


@hookimpl
def tankframe_cost():
    yield CostModel(
        name="released-cost",
        summary="Repairs priced by area.",
        source="Say where the prices come from",
        function=prices,
        options={"per_square_metre": quantity("The price of new plate.", default=50, above=0)},
    )
