"""The worn tank at given clocks and values of the random variables."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve, frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import Check
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.corrosion import Rates, Wear
from tankframe.kernel.distributions import Variable
from tankframe.kernel.errors import PluginError, TankframeError
from tankframe.kernel.tank import Element

if TYPE_CHECKING:
    from tankframe.kernel.model import Model
    from tankframe.kernel.pipeline import Choice

_ONE = np.asarray(1.0)


@frozen(eq=False)
class ElementState:
    """A worn element, as arrays that broadcast against each other.

    `thickness` is max(0, as built + reinforcement − loss), in mm.
    With readings, `as_built` is the best estimate, and `loss` also holds the doubt about it.
    `strength_factor` is the product of the pipeline's factor models.
    """

    thickness: Array
    as_built: Array
    loss: Array
    pit_depth: Array
    strength_factor: Array


class TankState:
    """What a margin reads: `state[element]`, `state.value(variable)` and `state.design_thickness(element)`."""

    def __init__(
        self,
        model: "Model",
        clocks: Mapping[str, Clocks],
        z: Mapping[str, Array] | None = None,
        *,
        linear: bool = False,
        plates: Mapping[str, Array] | None = None,
        given: Mapping[str, ElementState] | None = None,
    ) -> None:
        self._model, self._clocks, self._z = model, clocks, z or {}
        self._linear, self._plates = linear, plates or {}
        self._states = dict(given or {})
        self._values: dict[int, Array] = {}

    def __getitem__(self, element: str) -> ElementState:
        if element not in self._states:
            self._states[element] = self._wear(element)
        return self._states[element]

    def value(self, variable: Variable) -> Array:
        """The values of one of the check's `variables`."""
        return variable.at(self._z.get(variable.name), linear=self._linear)

    def design_thickness(self, element: str) -> Array:
        """In mm. Read it here and not from the tank, and plate sizes can be tried in bulk."""
        part = self._model.tank.elements[element]
        return np.asarray(self._plates.get(part.plate, part.thickness))

    def _rate(self, variable: Variable) -> Array:
        # Courses mostly share one variable, and some quantile functions are slow.
        if id(variable) not in self._values:
            self._values[id(variable)] = self.value(variable)
        return self._values[id(variable)]

    def _wear(self, name: str) -> ElementState:
        model, clocks, element = self._model, self._clocks[name], self._model.tank.elements[name]
        if element.plate in self._plates:
            element = evolve(element, thickness=self._plates[element.plate])
        general, local = model.rates[name]
        wear = wear_of(model.wear_law, element, clocks, Rates(self._rate(general), self._rate(local)))
        loss, pit_depth = wear.loss, wear.pit_depth
        factor = _ONE
        for choice in model.factor_models:
            factor = factor * choice.checked(choice(element, clocks, wear), "strength factor", name)
        as_built = np.asarray(element.thickness)
        if name in model.surpluses:
            surplus, scatter = model.surpluses[name]
            kept = _ONE if clocks.original is None else clocks.original
            usual = surplus.mean_at(general.at(None))
            as_built = as_built + kept * usual
            loss = loss - kept * (surplus.mean_at(self._rate(general)) - usual + self.value(scatter))
        whole = as_built
        for reinforcement in clocks.reinforcements:
            whole = whole + reinforcement.thickness
        thickness = np.maximum(whole - loss, 0.0)
        return ElementState(
            thickness, as_built, np.maximum(loss, 0.0) if name in model.surpluses else loss, pit_depth, factor
        )


def wear_of(law: "Choice", element: Element, clocks: Clocks, rates: Rates) -> Wear:
    wear = law(element, clocks, rates)
    if not isinstance(wear, Wear):
        raise PluginError(f"{law} returned {type(wear).__name__}, not Wear")
    loss, pit_depth = (
        law.checked(wear.loss, "loss", element.name),
        law.checked(wear.pit_depth, "pit depth", element.name),
    )
    return wear if loss is wear.loss and pit_depth is wear.pit_depth else Wear(loss, pit_depth)


def raw_margin(check: Check, state: TankState) -> Array:
    """The margin just as the plugin gives it. The caller silences numpy's warnings."""
    try:
        return np.asarray(check.margin(state), dtype=float)
    except TankframeError:
        raise
    except Exception as error:
        raise PluginError(
            f"the limit state '{check.limit_state}' failed on {check.element}: {type(error).__name__}: {error}"
        ) from error


@np.errstate(all="ignore")
def margin_of(check: Check, state: TankState) -> Array:
    """The margin, negative wherever one of the check's plates is worn through, and never NaN."""
    thinnest = state[check.reads[0]].thickness
    for element in check.reads[1:]:
        thinnest = np.minimum(thinnest, state[element].thickness)
    margin = raw_margin(check, state)
    if margin.shape != thinnest.shape or not np.minimum.reduce(thinnest, axis=None) > 0:
        margin = np.where(thinnest > 0, margin, -1.0)
    if math.isnan(np.minimum.reduce(margin, axis=None)):
        raise PluginError(f"the limit state '{check.limit_state}' returned NaN on {check.element}")
    return margin
