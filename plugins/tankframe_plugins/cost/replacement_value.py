"""The papers' costs: each element is worth a multiple of its steel."""

import math
from collections.abc import Iterator

import numpy as np

from tankframe.api import Array, CostModel, ElementState, Prices, Repair, Tank, hookimpl, quantity
from tankframe_plugins import sources
from tankframe_plugins.cost.loss import LOSS_IS_GIVEN_ONCE, LOSS_OPTIONS

JUNCTION_HEIGHT = 300.0


def replacement_value(
    tank: Tank,
    *,
    steel_price: float,
    markup: float,
    upkeep: float,
    failure_loss: float = 0,
    failure_loss_ratio: float = 0,
) -> Prices:
    def value(name: str, thickness: Array | float) -> Array:
        element = tank.elements[name]
        height = JUNCTION_HEIGHT if name == "junction" else element.height
        area = 2 * math.pi * tank.radius * height if element.group == "shell" else math.pi * tank.radius**2
        return np.asarray(markup * steel_price * tank.steel.density * 1e-12 * area * thickness)

    def price(repair: Repair, state: ElementState) -> Array:
        """That of the steel put in. Finding cracks costs only its action's fee."""
        whole = tank.elements[repair.element].thickness
        if repair.kind == "partial":
            return value(repair.element, np.minimum(state.loss, whole))
        return value(repair.element, whole if repair.kind == "full" else repair.thickness)

    return Prices(
        repair=price,
        failure_loss=failure_loss,
        failure_loss_ratio=failure_loss_ratio,
        tank_value=sum(
            float(value(name, each.thickness)) for name, each in tank.elements.items() if name != "junction"
        ),
        plate_value=value,
        upkeep=upkeep,
    )


@hookimpl
def tankframe_cost() -> Iterator[CostModel]:
    yield CostModel(
        name="replacement-value",
        summary="A full repair costs a multiple of the element's steel, and a partial one the worn share of that.",
        source=f"{sources.RESTORATION}; {sources.DESIGN}",
        function=replacement_value,
        options={
            "steel_price": quantity("The price of a tonne.", default=300, above=0, maximum=1e12),
            "markup": quantity("An element's value over that of its steel.", default=3, above=0, maximum=1000),
            **LOSS_OPTIONS,
            "upkeep": quantity(
                "In a design: the yearly cost, over the tank's value.", default=0.05, minimum=0, maximum=1
            ),
        },
        exclusive=LOSS_IS_GIVEN_ONCE,
    )
