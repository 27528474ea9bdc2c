"""What the work of a list costs: by the owner's own prices, or by assumed ones that grow with the tank."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np
from attrs import frozen

from tankframe.analyses.study import Study
from tankframe.kernel.arrays import Array
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import InputError
from tankframe.kernel.messages import Message, joined, key_name, phrase
from tankframe.kernel.prices import prices_of
from tankframe.kernel.repairs import Repair
from tankframe.kernel.state import TankState
from tankframe.kernel.tank import Tank

ASSUMED_CURRENCY = "USD"
_NAMES = {
    "reading": Message("price-of-reading", "a visit"),
    "scan": Message("price-of-scan", "scans"),
    "opening": Message("price-of-opening", "an opening"),
    "patch": Message("price-of-patch", "patches"),
    "insert": Message("price-of-insert", "inserts"),
    "steel": Message("price-of-steel", "new steel"),
    "lining": Message("price-of-lining", "a lining"),
    "capacity": Message("price-of-capacity", "lost capacity"),
}


def assumed_prices(tank: Tank) -> dict[str, float]:
    """In US dollars. They are our own round figures, and from no price list."""
    floor, shell = math.pi * tank.radius**2 / 1e6, 2 * math.pi * tank.radius * tank.height / 1e6
    return {
        "reading": round(1500 + shell, -2),
        "scan": 15.0,
        "opening": round(40_000 + 115 * floor, -3),
        "patch": 600.0,
        "insert": 12_000.0,
        "steel": 12.0,
        "lining": 90.0,
        "capacity": 20.0,
    }


@frozen(eq=False, kw_only=True)
class WorkPrices:
    """`each` has the keys of a study's `prices`, and `assumed` names those that the user did not give.

    Those are in dollars times the `scale`. `renewals` are the prices, by element, that the user's own cost model gives.
    """

    tank: Tank
    currency: str
    each: Mapping[str, float]
    assumed: tuple[str, ...]
    scale: float
    renewals: Mapping[str, float]
    discounting: Choice

    def by_area(self, price: str, element: str) -> float:
        return self.each[price] * self.tank.elements[element].area / 1e6

    def renewal(self, element: str) -> float:
        plate = self.tank.elements[element]
        steel = self.each["steel"] * self.tank.steel.density * 1e-9 * plate.area * float(plate.thickness)
        # To replace a nozzle takes as much work as an insert, however little it weighs.
        return self.renewals.get(element, max(steel, self.each["insert"] if plate.part == "nozzle" else 0.0))

    def capacity_lost(self, fill_height: float) -> float:
        """In a year, at a lower fill in mm."""
        return (
            self.each["capacity"] * math.pi * self.tank.radius**2 * (self.tank.product.fill_height - fill_height) / 1e9
        )

    def discount(self, ages: Array | float) -> Array:
        """What money spent at these service ages counts for today."""
        years = np.maximum(np.asarray(ages, dtype=float) - self.tank.age, 0.0)
        return self.discounting.finite(self.discounting(years), "discount", "the work", years.shape)

    def warnings(self) -> Iterator[str]:
        if not self.assumed:
            return
        things, key = joined(_NAMES[each] for each in self.assumed), key_name("`prices`", phrase("the study"))
        give_all = Message("advice", "Give them all in {key}.", key=key)
        give_own = Message("advice", "Give your own in {key}.", key=key)
        if self.scale != 1:
            yield Message(
                "scaled-prices",
                "The prices of {things} are assumed, in proportion to those that you gave. {advice}",
                advice=give_all,
                things=things,
            )
        elif self.currency != ASSUMED_CURRENCY:
            yield Message(
                "unconverted-prices",
                "The prices of {things} are assumed in US dollars, and are NOT converted to {currency}. {advice}",
                advice=give_all,
                currency=self.currency,
                things=things,
            )
        elif len(self.assumed) < len(_NAMES):
            yield Message(
                "some-prices-assumed",
                "The prices of {things} are assumed. {advice}",
                advice=give_own,
                things=things,
            )
        else:
            yield Message("prices-assumed", "All prices are assumed, in US dollars. {advice}", advice=give_own)


def work_prices(study: Study) -> WorkPrices:
    """An action's own fee, and a cost model with the user's own prices, win over the study's `prices`."""
    given = dict(study.resolved.get("prices", {}))
    currency = given.pop("currency", ASSUMED_CURRENCY)
    renewals, of_cost_model = _by_cost_model(study)
    fees = _fees(study)
    if "opening" in fees and "opening" in of_cost_model:
        fees["opening"] += of_cost_model["opening"]
    own = given | of_cost_model | fees
    usual = study._default_preset("plan").pipeline["discounting"]
    assumed = assumed_prices(study.tank)
    # No rate of exchange is known, but remedies are chosen by the ratios of their prices.
    ratios = [own[name] / price for name, price in assumed.items() if own.get(name) and currency != ASSUMED_CURRENCY]
    scale = float(np.median(ratios)) if ratios else 1.0
    return WorkPrices(
        scale=scale,
        tank=study.tank,
        currency=currency,
        each={name: float(own.get(name, scale * price)) for name, price in assumed.items()},
        assumed=tuple(name for name in _NAMES if name not in own and not (name == "steel" and renewals)),
        renewals=renewals,
        discounting=study.pipeline.discounting
        or study.default_choice("discounting", usual if isinstance(usual, str) else usual["use"]),
    )


def _fees(study: Study) -> dict[str, float]:
    """The least fee of an action that measures the floor, and of one that measures only from outside."""
    fees: dict[str, float] = {}
    for action in (each for each in study.actions if each.fee and each.measures):
        kind = "opening" if "bottom" in action.measures else "reading"
        fees[kind] = min(fees.get(kind, math.inf), action.fee)
    return fees


def _by_cost_model(study: Study) -> tuple[dict[str, float], dict[str, float]]:
    """The renewals by element, and any other prices, as far as the cost model has the user's own."""
    cost = study.pipeline.cost
    if cost is None:
        return {}, {}
    prices, renewals = prices_of(cost, study.tank), _renewals(study, cost)
    others = {"opening": prices.visit} if prices.visit else {}
    if prices.capacity_price is not None and not prices.capacity_price_is_assumed:
        others["capacity"] = prices.capacity_price
    is_shipped = cost.provider.name == "tankframe" and not cost.plugin.required
    is_as_shipped = is_shipped and renewals == _renewals(study, study.default_choice("cost", cost.name))
    return {} if is_as_shipped else renewals, others


def _renewals(study: Study, cost: Choice) -> dict[str, float]:
    prices, state = prices_of(cost, study.tank), TankState(study.model, study.model.clocks(np.asarray(study.tank.age)))
    renewals = {}
    for name in study.tank.elements:
        # A price list need not name every element.
        with suppress(InputError), cost.blamed():
            renewals[name] = float(cost.finite(prices.repair(Repair(0.0, name, "full"), state[name]), "price", name))
    return renewals
