"""The price of work on an element, and the clocks that it depends on."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from attrs import evolve

from tankframe.analyses.plan.resizing import with_plate
from tankframe.kernel.actions import Work
from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import STATE_FIELDS, Check
from tankframe.kernel.choice import Choice
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.dependence import OTHER_CLOCKS, Dependence, watched
from tankframe.kernel.errors import PluginError
from tankframe.kernel.model import Model
from tankframe.kernel.prices import Prices, prices_of
from tankframe.kernel.repairs import Repair
from tankframe.kernel.state import ElementState, TankState

_TRIAL_AGES = 17


class _NotingState(ElementState):
    """A state that notes which of its fields are `read`."""

    read: set[str]

    def __init__(self, state: ElementState) -> None:
        super().__init__(**{name: getattr(state, name) for name in STATE_FIELDS})
        object.__setattr__(self, "read", set())

    def __getattribute__(self, name: str) -> Any:
        if name in STATE_FIELDS:
            self.read.add(name)
        return super().__getattribute__(name)


class Pricing:
    """Asks the cost model, and holds it to the fields of the state that it `uses`.

    If it declares none, they are those that it reads in a trial from a new plate to the horizon.
    """

    def __init__(self, model: Model, cost: Choice, prices: Prices) -> None:
        self._model, self._cost, self._prices = model, cost, prices
        self._fields = cache(self._find_fields)
        self._dependence = cache(self._find_dependence)
        self._prices_for = cache(self._find_prices)

    def price(self, element: str, work: Work, clocks: Clocks) -> Array:
        """Undiscounted, from the element's clocks just before the work."""
        fields = self._fields(element, work)
        unused = self._dependence(element, fields).unused.intersection(OTHER_CLOCKS)
        state = TankState(self._model, watched({element: clocks}, {}, unused)[0])[element]
        if unused and any(np.ndim(getattr(state, name)) > 2 for name in fields):
            raise PluginError(
                f"the wear of {element} uses one of {', '.join(sorted(unused))} only at some values. "
                "Declare what each degradation model depends on, with `uses`."
            )
        noting = _NotingState(state)
        total = self._total(element, work, noting, clocks.design_thickness)
        if undeclared := ", ".join(sorted(noting.read - set(fields))):
            raise PluginError(f"{self._cost} reads {undeclared} of {element}, which is not in the `uses` of its Prices")
        return total

    def clocks_read(self, element: str, work: Work) -> frozenset[str]:
        return self._dependence(element, self._fields(element, work)).clocks

    def goes_by_value_share(self, repair: Repair) -> bool:
        """Whether the repair's price moves with its effect's `value_share`."""
        dearer = evolve(repair, effect=evolve(repair.effect, value_share=(repair.effect.value_share or 0) + 1))
        state = self._trial_state(repair.element)
        return bool(np.any(self._asked(self._prices, repair, state) != self._asked(self._prices, dearer, state)))

    def _total(self, element: str, work: Work, state: ElementState, design_thickness: Array | None) -> Array:
        total = np.asarray(0.0)
        for prices, rows in self._by_thickness(element, work.effect.thickness or design_thickness):
            for repair in work.repairs(element, 0.0):
                total = total + rows * self._asked(prices, repair, state)
        return total

    def _by_thickness(self, element: str, thickness: Array | float | None) -> Iterator[tuple[Prices, Any]]:
        """The prices on a tank with each design thickness that the rows have, and those rows."""
        if thickness is None:
            yield self._prices, True
        else:
            for each in np.unique(thickness).tolist():
                yield self._prices_for(element, each), thickness == each

    def _asked(self, prices: Prices, repair: Repair, state: ElementState) -> Array:
        with self._cost.blamed():
            return self._cost.finite(prices.repair(repair, state), "price", repair.element)

    def _find_prices(self, element: str, thickness: float) -> Prices:
        return prices_of(self._cost, with_plate(self._model.tank, element, thickness))

    def _trial_state(self, element: str) -> ElementState:
        times = np.linspace(0, self._model.scope.horizon, _TRIAL_AGES)
        return TankState(self._model, self._model.clocks(times))[element]

    def _find_fields(self, element: str, work: Work) -> tuple[str, ...]:
        if self._prices.uses is not None:
            return tuple(self._prices.uses)
        noting = _NotingState(self._trial_state(element))
        self._total(element, work, noting, None)
        return tuple(sorted(noting.read))

    def _find_dependence(self, element: str, fields: tuple[str, ...]) -> Dependence:
        if not fields:
            return Dependence(variables=(), clocks=frozenset())

        def total(state: TankState) -> Array:
            return np.asarray(sum(getattr(state[element], name) for name in fields))

        return self._model.dependence_of(Check(element, total, uses=fields, limit_state="the price"))
