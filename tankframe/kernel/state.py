"""The worn tank at given clocks and values of the random variables."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Protocol

import numpy as np
from attrs import Factory, evolve, field, frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.choice import Choice
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.corrosion import Rates, Wear
from tankframe.kernel.distributions import Variable
from tankframe.kernel.errors import PluginError
from tankframe.kernel.projection import Measured, Quantiles
from tankframe.kernel.tank import Element
from tankframe.kernel.wear import WearModel, wear_of

_ZERO, _ONE = np.asarray(0.0), np.asarray(1.0)
_UNMEASURED = Measured()


@frozen(eq=False)
class ElementState:
    """A worn element, as arrays that broadcast against each other.

    Attributes
    ----------
    thickness : Array
        max(0, as built + reinforcement − loss), in mm. On a measured plate, that of the thinnest place.
    as_built : Array
        The thickness when new, in mm. With readings it is the best estimate, and the doubt about it is in the losses.
    loss : Array
        The metal lost, in mm. On a measured plate, that of the thinnest place.
    pit_depth : Array
        The depth of the deepest pit, in mm.
    strength_factor : Array
        The share of the strength that is left: the product of the pipeline's factor models.
    mean_thickness, mean_loss : Array
        Those of the plate as a whole, in mm. With no readings they equal `thickness` and `loss`.
    """

    thickness: Array
    as_built: Array
    loss: Array
    pit_depth: Array
    strength_factor: Array
    mean_thickness: Array = field(default=Factory(lambda self: self.thickness, takes_self=True), kw_only=True)
    mean_loss: Array = field(default=Factory(lambda self: self.loss, takes_self=True), kw_only=True)


class _DeferredState(ElementState):
    """A measured plate's state, some of whose fields are worked out when first read. Few checks read them all."""

    _deferred: Mapping[str, Callable[[], Array]]

    def defer(self, **fields: Callable[[], Array]) -> None:
        vars(self).update(_deferred=fields)
        for name in fields:
            object.__delattr__(self, name)

    def __getattr__(self, name: str) -> Array:
        if name not in vars(self).get("_deferred", ()):
            raise AttributeError(f"an element's state has no '{name}'")
        values = self._deferred[name]()
        object.__setattr__(self, name, values)
        return values


class _RunningCheck(Protocol):
    """The check whose margin is being computed. The state refuses to give it what it has not declared."""

    @property
    def limit_state(self) -> str: ...

    @property
    def reads(self) -> tuple[str, ...]: ...

    @property
    def variables(self) -> tuple[Variable, ...]: ...


class TankState:
    """The worn tank that a margin reads: `state[element]` gives an `ElementState`. The kernel makes it."""

    def __init__(
        self,
        model: WearModel,
        clocks: Mapping[str, Clocks],
        z: Mapping[str, Array] | None = None,
        *,
        linear: bool = False,
        plates: Mapping[str, Array] | None = None,
        given: Mapping[str, ElementState] | None = None,
    ) -> None:
        """`z` holds standard normal values by the variables' names; the others are at their means.

        `plates` are trial design thicknesses, and `given` states that stand in place of the model's.
        """
        self._model, self._clocks, self._z = model, clocks, z or {}
        self._linear, self._plates = linear, plates or {}
        self._states = dict(given or {})
        self._values: dict[int, Array] = {}
        self._check: _RunningCheck | None = None
        self._designs_read: set[str] = set()

    def __getitem__(self, element: str) -> ElementState:
        if self._check and element not in self._check.reads:
            raise self._undeclared(f"the state of '{element}'", "reads")
        if element not in self._states:
            self._states[element] = self._worn(element)
        return self._states[element]

    def value(self, variable: Variable) -> Array:
        """The values, in its own unit, of a `variable` that is among the check's `variables`."""
        check = self._check
        if (
            check
            and variable.distribution.sd
            and not any(each.name == variable.name and each.distribution.sd for each in check.variables)
        ):
            raise self._undeclared(f"the variable '{variable.name}'", "variables")
        # Where the others are at their means, a yearly load has its design value, as in a code.
        usual = np.asarray(self._model.target_index) if variable.yearly else None
        return variable.at(self._z.get(variable.name, usual), linear=self._linear)

    def design_thickness(self, element: str) -> Array:
        """The design thickness in mm of the `element` of that name.

        Read it here and not from the tank: a design tries many sizes, and a plan may change it.
        """
        self._designs_read.add(element)
        if element in self._clocks:
            if (renewed := self._clocks[element].design_thickness) is not None:
                return renewed
        elif element in self._model.resized:
            raise self._undeclared(f"the changing design thickness of '{element}'", "reads")
        part = self._model.tank.elements[element]
        return np.asarray(self._plates.get(part.plate, part.thickness))

    def at_spot(self, element: str, thickness: float, rate: float, read_at: Clocks, scatter: float) -> Array:
        """The thickness at one measured place, which goes on thinning at its own rate.

        Parameters
        ----------
        element : str
            The element's name.
        thickness : float
            The reading, in mm.
        rate : float
            The place's own rate, in mm/yr.
        read_at : Clocks
            The element's clocks at the survey.
        scatter : float
            The sd of the rate's logarithm. The rate rises and falls with the element's general rate.

        Returns
        -------
        Array
            In mm; infinite once a plan has renewed the plate.
        """
        clocks, z = self._clocks[element], self._z.get(self._model.rates[element][0].name, _ZERO)
        now, then = (sum(added.thickness for added in each.reinforcements) for each in (clocks, read_at))
        loss = rate * np.exp(scatter * z) * np.maximum(clocks.exposure - read_at.exposure, 0.0)
        return np.where(_ONE if clocks.original is None else clocks.original, thickness + now - then - loss, np.inf)

    def _undeclared(self, what: str, declaration: str) -> PluginError:
        who = f"the limit state '{self._check.limit_state}'" if self._check else "a plugin"
        return PluginError(f"{who} reads {what}, which is not in the check's `{declaration}`")

    def _shared(self, variable: Variable) -> Array:
        # Courses mostly share one variable, and some quantile functions are slow.
        if id(variable) not in self._values:
            self._values[id(variable)] = variable.at(self._z.get(variable.name), linear=self._linear)
        return self._values[id(variable)]

    def _own_values(self, model: Choice, element: str) -> dict[str, Array]:
        variables = self._model.own_variables.get((model, element))
        return {option: self._shared(each) for option, each in variables.items()} if variables else {}

    def _worn(self, name: str) -> ElementState:
        model, clocks, element = self._model, self._clocks[name], self._model.tank.elements[name]
        if clocks.design_thickness is not None or (self._plates and element.plate in self._plates):
            element = evolve(element, thickness=self.design_thickness(name))
        measured = model.measured.get(name, _UNMEASURED)
        as_built = np.asarray(element.thickness)
        added = sum(reinforcement.thickness for reinforcement in clocks.reinforcements)
        if measured is not _UNMEASURED or name in model.surpluses:
            return self._as_measured(element, clocks, measured, as_built, added)
        wear = self._by_law(element, clocks)
        factor = self._factor(element, clocks, wear)
        return ElementState(np.maximum(as_built + added - wear.loss, 0.0), as_built, wear.loss, wear.pit_depth, factor)

    def _by_law(self, element: Element, clocks: Clocks) -> Wear:
        law, (general, local) = self._model.wear_law, self._model.rates[element.name]
        rates = Rates(self._shared(general), self._shared(local))
        return wear_of(law, element, clocks, rates, self._own_values(law, element.name))

    def _factor(self, element: Element, clocks: Clocks, wear: Wear) -> Array:
        factor = _ONE
        for choice in self._model.factor_models:
            own = choice(element, clocks, wear, **self._own_values(choice, element.name))
            factor = factor * choice.checked(own, "strength factor", element.name)
        return factor

    def _as_measured(
        self, element: Element, clocks: Clocks, measured: Measured, as_built: Array, added: Array | int
    ) -> ElementState:
        """The wear at the worst places is by the projections, or else by the wear law."""
        model, name, thinning = self._model, element.name, measured.thinning
        general, kept = model.rates[name][0], _ONE if clocks.original is None else clocks.original
        if thinning:
            by_law, worst = None, self._projection(thinning.worst, clocks, general)()
        else:
            by_law = self._by_law(element, clocks)
            worst = by_law.loss
        # The state must not refer back to `self`, or their arrays would wait for the garbage collector.
        apart = TankState(model, self._clocks, self._z, linear=self._linear)
        apart._values = self._values
        pit_depth = _once(partial(apart._deepest_pit, element, clocks, measured, by_law))
        factor = self._factor(element, clocks, Wear(worst, pit_depth())) if model.factor_models else _ONE
        loss, doubt = worst, _ZERO
        if thinning:
            as_built = as_built + kept * thinning.surplus
        if name in model.surpluses:
            surplus, scatter = model.surpluses[name]
            usual = surplus.mean_at(general.at(None))
            doubt = kept * (surplus.mean_at(self._shared(general)) - usual + self._shared(scatter))
            as_built, loss = as_built + kept * usual, loss - doubt
        if measured.most_thickness is not None:
            loss = np.where(kept > 0, np.maximum(loss, as_built - measured.most_thickness), loss)
        unworn = as_built + added
        projected_mean = self._projection(thinning.mean, clocks, general) if thinning and thinning.mean else None

        @_once
        def mean_loss() -> Array:
            return np.asarray((np.minimum(projected_mean(), worst) if projected_mean else worst) - doubt)

        state = _DeferredState(np.maximum(unworn - loss, 0.0), as_built, np.maximum(loss, 0.0), _ZERO, factor)
        state.defer(
            pit_depth=pit_depth,
            mean_loss=lambda: np.maximum(mean_loss(), 0.0),
            mean_thickness=lambda: np.maximum(unworn - mean_loss(), 0.0),
        )
        return state

    def _deepest_pit(self, element: Element, clocks: Clocks, measured: Measured, by_law: Wear | None) -> Array:
        if measured.pitting:
            depth = self._projection(measured.pitting.worst, clocks, self._model.rates[element.name][1])()
        else:
            depth = (by_law or self._by_law(element, clocks)).pit_depth
        if measured.least_pit_depth is None:
            return depth
        flags = (each for each in (clocks.original, clocks.original_pits) if each is not None)
        return np.maximum(depth, measured.least_pit_depth * math.prod(flags))

    def _projection(self, quantiles: Quantiles, clocks: Clocks, variable: Variable) -> Callable[[], Array]:
        z = self._z.get(variable.name)
        if z is None or not self._linear:
            return partial(quantiles, clocks, _ZERO if z is None else z)
        return partial(_linearised, quantiles, clocks, z, self._model.target_index)


def _once(compute: Callable[[], Array]) -> Callable[[], Array]:
    """As `functools.cache`, which takes too long to set up for each state."""
    found: list[Array] = []

    def kept() -> Array:
        if not found:
            found.append(compute())
        return found[0]

    return kept


def _linearised(quantiles: Quantiles, clocks: Clocks, z: Array, target_index: float) -> Array:
    """A normal law in place of a projection's long-tailed one. The two agree at the median and at the target."""
    median = quantiles(clocks, _ZERO)
    return median + z / target_index * (quantiles(clocks, np.asarray(target_index)) - median)
