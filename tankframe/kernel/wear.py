"""Asking a wear law for an element's wear: with its own random variables, and under rates that change."""

import math
from collections.abc import Mapping

import numpy as np
from attrs import evolve, frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.choice import Choice
from tankframe.kernel.clocks import Clocks, Reinforcement, weighted_years
from tankframe.kernel.corrosion import Rates, Surplus, Wear
from tankframe.kernel.distributions import Distribution, Variable
from tankframe.kernel.errors import InputError, PluginError, UnsuitableError
from tankframe.kernel.options import for_element
from tankframe.kernel.projection import Measured
from tankframe.kernel.tank import Element, Tank

# In mm. Far more than any plate, and finite, so that two such depths can be subtracted.
_DEEPEST = 1e12


@frozen(eq=False, kw_only=True)
class WearModel:
    """All that turns an element's clocks and random variables into its state.

    `rates` holds each element's general and local rate, and `own_variables`, by degradation model and element, the
    variables that stand for that model's options. `resized` are the elements whose design thickness a plan may change.
    `target_index` is the reliability index of the strictest target.
    """

    tank: Tank
    rates: Mapping[str, tuple[Variable, Variable]]
    wear_law: Choice
    factor_models: tuple[Choice, ...]
    own_variables: Mapping[tuple[Choice, str], Mapping[str, Variable]]
    surpluses: Mapping[str, tuple[Surplus, Variable]]
    resized: frozenset[str]
    measured: Mapping[str, Measured]
    target_index: float


def own_variables(model: Choice, element: Element) -> dict[str, Variable]:
    """By option: the variables of a wear law or a factor model. There is one of each for each group."""
    variables = {}
    for option, role in model.plugin.variables.items():
        name, value = f"{element.group}.{model.name}.{option}", model.options.get(option)
        if role == "process":
            variables[option] = Variable(name, Distribution(0.0, 1.0))
        elif value is not None and (element.course or not isinstance(value, list)):
            schema = model.plugin.options[option]
            least = schema.get("minimum", math.nextafter(schema.get("exclusiveMinimum", -math.inf), math.inf))
            law = Distribution.from_option(for_element(value, element))
            variables[option] = Variable(
                name, law, role == "resistance", least, maximum=schema.get("maximum", math.inf)
            )
    return variables


def wear_of(
    law: Choice, element: Element, clocks: Clocks, rates: Rates, values: Mapping[str, Array] | None = None
) -> Wear:
    """An element's loss and pit depth by a wear law, in mm, with any changes of its rates applied.

    `rates` are in mm/yr. `values` are those of the law's own variables; their means, if None.
    """
    if values is None:
        values = {option: variable.at(None) for option, variable in own_variables(law, element).items()}
    if clocks.design_thickness is not None:
        element = evolve(element, thickness=clocks.design_thickness)
    if not clocks.rate_changes:
        return _asked(law, element, clocks, rates, values)
    if law.plugin.rate_changes == "scale-time":
        return _with_time_scaled(law, element, clocks, rates, values)
    return _with_wear_scaled(law, element, clocks, rates, values)


def _asked(law: Choice, element: Element, clocks: Clocks, rates: Rates, values: Mapping[str, Array]) -> Wear:
    wear = law(element, clocks, rates, **values)
    if not isinstance(wear, Wear):
        raise PluginError(f"{law} returned {type(wear).__name__}, not Wear")
    loss = law.checked(wear.loss, "loss", element.name)
    pit_depth = law.checked(wear.pit_depth, "pit depth", element.name)
    return wear if loss is wear.loss and pit_depth is wear.pit_depth else Wear(loss, pit_depth)


def _with_time_scaled(law: Choice, element: Element, clocks: Clocks, rates: Rates, values: Mapping[str, Array]) -> Wear:
    """A year at a factor of 3 counts as three years."""
    uses = law.plugin.uses or {}
    loss_uses, pit_uses = uses.get("loss", ("local",)), uses.get("pit_depth", ("general",))
    coupled = {"local", "pit_age"} & set(loss_uses) or {"general", "age"} & set(pit_uses)
    if coupled and any(np.any(each.general != each.local) for each in clocks.rate_changes):
        message = f"{law} ties pits to thinning, and a repair of {element.name} slows the two by different factors"
        raise InputError(law.place(UnsuitableError(message, "Give both one factor, or use another wear law.")))
    added = tuple(
        Reinforcement(weighted_years(clocks, each.age, "general"), each.thickness) for each in clocks.reinforcements
    )
    scaled = evolve(clocks, age=clocks.exposure, pit_age=clocks.pit_exposure, reinforcements=added, rate_changes=())
    return _asked(law, element, scaled, rates, values)


def _with_wear_scaled(law: Choice, element: Element, clocks: Clocks, rates: Rates, values: Mapping[str, Array]) -> Wear:
    """What the law adds while a factor is in force is multiplied by that factor."""
    steady = evolve(clocks, rate_changes=())

    def ago(years: Array | float) -> Wear:
        wear = _asked(law, element, steady._earlier(years), rates, values)
        return Wear(np.minimum(wear.loss, _DEEPEST), np.minimum(wear.pit_depth, _DEEPEST))

    now = ago(0.0)
    loss, pit_depth, general, local = now.loss, now.pit_depth, np.asarray(1.0), np.asarray(1.0)
    for change in clocks.rate_changes:
        plate_years, pit_years = (np.clip(change.age, 0.0, age) for age in (clocks.age, clocks.pit_age))
        if plate_years.any():
            plate = ago(plate_years)
            pits = plate if np.array_equal(plate_years, pit_years) else ago(pit_years)
            loss = loss + (change.general - general) * (now.loss - plate.loss)
            pit_depth = pit_depth + (change.local - local) * (now.pit_depth - pits.pit_depth)
        general, local = change.general, change.local
    return Wear(np.maximum(loss, 0.0), np.maximum(pit_depth, 0.0))
