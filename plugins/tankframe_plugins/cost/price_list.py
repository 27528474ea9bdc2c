"""The owner's own prices."""

from collections.abc import Iterator, Mapping

from tankframe.api import CostModel, ElementState, Prices, Repair, Tank, UnsuitableError, flag, hookimpl, quantity
from tankframe_plugins import sources
from tankframe_plugins.cost.losses import CAPACITY_OPTIONS, LOSS_IS_GIVEN_ONCE, LOSS_OPTIONS, capacity_prices


def price_list(
    tank: Tank,
    *,
    prices: Mapping[str, Mapping[str, float]],
    visit: float,
    discount_risk: bool,
    tank_value: float | None = None,
    failure_loss: float = 0,
    failure_loss_ratio: float = 0,
    capacity_price: float | None = None,
) -> Prices:
    """Price each repair from the owner's own list.

    Parameters
    ----------
    tank : Tank
        The tank, in N, mm and MPa.
    prices : mapping
        By element, or `courses` for each course; then by kind of repair.
    visit : float
        The cost of each visit, whatever is done.
    discount_risk : bool
        Whether risk is discounted as repairs are.
    tank_value : float, optional
        If not given, the sum of the plates' full repairs.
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
    """
    listed = {
        name: {
            "cracks": 0.0,
            **(prices.get("courses", {}) if name in tank.course_names else {}),
            **prices.get(name, {}),
        }
        for name in tank.elements
    }
    plates = [listed[name] for name, each in tank.elements.items() if each.plate == name]
    if tank_value is None and all("full" in plate for plate in plates):
        tank_value = sum(plate["full"] for plate in plates)
    if tank_value is None and failure_loss_ratio:
        raise UnsuitableError(
            "the loss is a multiple of the tank's value, which is not known", "Give `failure_loss` or `tank_value`."
        )

    def price(repair: Repair, state: ElementState) -> float:
        if repair.kind not in listed[repair.element]:
            message = f"there is no price for a `{repair.kind}` repair of {repair.element}, which an action makes"
            raise UnsuitableError(message, "Give one; 0 if it is free.", "prices")
        return listed[repair.element][repair.kind]

    capacity_price, is_assumed = capacity_prices(tank, tank_value, capacity_price)
    return Prices(
        repair=price,
        failure_loss=failure_loss,
        failure_loss_ratio=failure_loss_ratio,
        tank_value=tank_value,
        visit=visit,
        discount_risk=discount_risk,
        capacity_price=capacity_price,
        capacity_price_is_assumed=is_assumed,
        uses=(),
    )


@hookimpl
def tankframe_cost() -> Iterator[CostModel]:
    money = quantity("A price.", minimum=0, maximum=1e15)
    each = {"full": 9000, "partial": 700, "reinforce": 2000}
    yield CostModel(
        name="price-list",
        label="price list",
        summary="Your own price for each repair, and a fixed cost for each visit.",
        source=sources.OWN,
        function=price_list,
        options={
            "prices": {
                "description": "By element, or `courses` for each, as `bottom: {partial: 2000, full: 30000}`.",
                "type": "object",
                "x-element-keys": True,
                "additionalProperties": {"type": "object", "x-repair-keys": True, "additionalProperties": money},
            },
            "visit": money | {"description": "Emptying, cleaning and downtime, once for each visit.", "default": 0},
            "tank_value": money
            | {"description": "For the budget and ψ; if not given, the sum of the plates' full repairs."},
            **LOSS_OPTIONS,
            **CAPACITY_OPTIONS,
            "discount_risk": flag("Whether risk is discounted like repairs.", default=False),
        },
        required=("prices",),
        exclusive=LOSS_IS_GIVEN_ONCE,
        examples=[
            {"prices": dict.fromkeys(("courses", "junction", "bottom", "roof"), each), "visit": 500, "tank_value": 1e5}
        ],
    )
