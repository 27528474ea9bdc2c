"""The sample tank on which plugins are tried. Its numbers are illustrative."""

import copy
from collections.abc import Iterable, Mapping
from typing import Any

from attrs import evolve

from tankframe.inputs.study.build import build_tank
from tankframe.inputs.study.documents import given_document
from tankframe.inputs.study.layers import Layer, Stack
from tankframe.inputs.study.schemas import without_defaults
from tankframe.inputs.study.validation import Validation
from tankframe.kernel.corrosion import Corrosion
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.errors import InputError
from tankframe.kernel.records import Plugin
from tankframe.kernel.registry import Registered, Registry
from tankframe.kernel.repairs import Repair
from tankframe.kernel.tank import Tank

# As a study's `tank`, in its units.
TANK_KEYS: Mapping[str, Any] = {
    "name": "sample",
    "diameter": 16.0,
    "courses": [
        {"height": 4.0, "thickness": 9.0, "tolerance": 0.5},
        {"height": 4.0, "thickness": 6.0, "tolerance": 0.5},
        {"height": 4.0, "thickness": 5.0, "tolerance": 0.4},
    ],
    "bottom": {"thickness": 6.0, "tolerance": 0.5},
    # This type has both a fixed and a floating roof, so that the parts of either can be tried.
    "roof": {"type": "internal-floating", "thickness": 4.0, "tolerance": 0.3},
    "steel": {"design_strength": 240.0, "elastic_modulus": 206000.0, "density": 7850.0},
    "product": {"density": 900.0, "fill_height": 11.0},
    "loads": {"overpressure": 2.0, "vacuum": 0.25, "snow": 0.5, "wind": 0.3, "roof": 0.2, "cycles_per_year": 50.0},
}
AGE, HORIZON = 10.0, 60.0
HISTORY = (Repair(6.0, "bottom", "partial"),)
RATES = Corrosion(Distribution(0.06, 0.02), Distribution(0.12, 0.04, "lognormal"))
# The elements whose thinning the sample checks, and those whose pits it checks.
CHECKED = ("course-1", "course-3", "junction", "bottom", "roof")
PITTED = ("course-3", "bottom")


def validation_of(data: dict[str, Any], registry: Registry) -> Validation:
    document = given_document("the kit's sample", data)
    return Validation(Stack([Layer(document, document.data)]), courses=len(TANK_KEYS["courses"]), registry=registry)


def checked_options(plugin: Plugin, given: Mapping[str, Any], registry: Registry, tank: Tank) -> dict[str, Any]:
    """The options as a study would pass them: with their defaults, and in their own units."""
    data = copy.deepcopy(dict(given) | plugin.defaults(given))
    validation = validation_of(data, registry)
    validation.elements = tuple(tank.elements)
    options: dict[str, Any] = validation.checked(data, without_defaults(plugin.schema))
    if validation.problems:
        raise InputError(*validation.problems)
    return options


def with_keys(tank: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """A study's `tank` with more keys, whose names may be dotted. Every course gets one that is under `courses`."""
    result = copy.deepcopy(dict(tank))
    for name, value in values.items():
        *sections, last = name.split(".")
        holder: Any = result
        for section in sections:
            holder = holder.setdefault(section, {})
        for each in holder if isinstance(holder, list) else [holder]:
            each[last] = value
    return result


def sample_tank(examples: Iterable[tuple[Registered, Mapping[str, Any]]] = ()) -> Tank:
    """The tank with these kinds of element and tank data, each with checked values for its keys."""
    examples = list(examples)
    keys = with_keys(TANK_KEYS, {name: value for _, values in examples for name, value in values.items()})
    validation = validation_of({"tank": keys}, Registry(tuple(entry for entry, _ in examples), ()))
    return evolve(build_tank(keys, validation), age=AGE, history=HISTORY)


TANK = sample_tank()


def added_elements(tank: Tank) -> list[str]:
    """The names of the elements that plugins have added."""
    return [name for name in tank.elements if name not in TANK.elements]
