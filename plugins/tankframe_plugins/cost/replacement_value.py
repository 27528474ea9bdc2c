"""The papers' costs: each element is worth a multiple of its steel."""

from collections.abc import Iterator

import numpy as np

from tankframe.api import Array, CostModel, ElementState, Prices, Repair, Tank, UnsuitableError, hookimpl, quantity
from tankframe_plugins import sources
from tankframe_plugins.cost.losses import CAPACITY_OPTIONS, LOSS_IS_GIVEN_ONCE, LOSS_OPTIONS, capacity_prices


def replacement_value(
    tank: Tank,
    *,
    steel_price: float,
    markup: float,
    upkeep: float,
    failure_loss: float = 0,
    failure_loss_ratio: float = 0,
    capacity_price: float | None = None,
) -> Prices:
    """Price each element at markup × steel price × its mass.

    A renewal costs that value, a pit repair min(1, ε/δ0) of it, and a reinforcement the steel that it adds.

    Parameters
    ----------
    tank : Tank
        The tank, in N, mm and MPa.
    steel_price : float
        The price of a tonne.
    markup : float
        An element's value over that of its steel.
    upkeep : float
        In a design: the yearly cost, over the tank's value.
    failure_loss : float
        ψ, the money lost in a year spent failed.
    failure_loss_ratio : float
        ψ over the tank's value, instead.
    capacity_price : float, optional
        The money lost in a year for each m³ that a lower fill gives up.

    Returns
    -------
    Prices
        In the currency of the prices given.

    References
    ----------
    The paper on planning the restoration of steel oil tanks. The paper on the optimal design of steel oil tanks.
    """

    def value(name: str, thickness: Array | float) -> Array:
        return np.asarray(markup * steel_price * tank.steel.density * 1e-12 * tank.elements[name].area * thickness)

    def price(repair: Repair, state: ElementState) -> Array:
        """That of the steel put in, unless it has a `value_share`. Finding cracks costs only its action's fee."""
        effect = repair.effect
        whole = effect.thickness or tank.elements[repair.element].thickness
        if effect.value_share is not None:
            return value(repair.element, effect.value_share * whole)
        if effect.protects_for:
            message = f"a `{repair.kind}` repair protects {repair.element}, and has no `value_share` to price it by"
            raise UnsuitableError(message, "Use the cost model `price-list`.")
        mended = np.minimum(state.mean_loss, whole) if effect.resets_pits else 0.0
        return value(repair.element, (whole if effect.renews else mended) + effect.adds)

    tank_value = sum(float(value(name, each.thickness)) for name, each in tank.elements.items() if each.plate == name)
    capacity_price, is_assumed = capacity_prices(tank, tank_value, capacity_price)
    return Prices(
        repair=price,
        failure_loss=failure_loss,
        failure_loss_ratio=failure_loss_ratio,
        tank_value=tank_value,
        plate_value=value,
        upkeep=upkeep,
        capacity_price=capacity_price,
        capacity_price_is_assumed=is_assumed,
        uses=("mean_loss",),
    )


@hookimpl
def tankframe_cost() -> Iterator[CostModel]:
    yield CostModel(
        name="replacement-value",
        label="replacement value",
        summary="A full repair costs a multiple of the element's steel, and a partial one the worn share of that.",
        source=f"{sources.RESTORATION}; {sources.DESIGN}",
        function=replacement_value,
        options={
            "steel_price": quantity("The price of a tonne.", default=300, above=0, maximum=1e12),
            "markup": quantity("An element's value over that of its steel.", default=3, above=0, maximum=1000),
            **LOSS_OPTIONS,
            **CAPACITY_OPTIONS,
            "upkeep": quantity(
                "In a design: the yearly cost, over the tank's value.", default=0.05, minimum=0, maximum=1
            ),
        },
        exclusive=LOSS_IS_GIVEN_ONCE,
    )
