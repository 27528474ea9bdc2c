"""From a validated study, in the file's units, to the model's records in N, mm and MPa."""

import datetime
from collections.abc import Mapping
from functools import partial
from typing import Any

from tankframe.inputs.study.schemas import given_values
from tankframe.inputs.study.validation import Validation, placed
from tankframe.kernel.choice import Choice
from tankframe.kernel.corrosion import Corrosion
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.records import TankData
from tankframe.kernel.tank import Course, Loads, Part, Plate, Product, ServiceChanges, Steel, Tank, elements_of


def build_tank(tank: Mapping[str, Any], validation: Validation) -> Tank:
    """The tank as built, with its plugins' elements and data. It has no age and no history yet."""
    steel, loads = tank["steel"], tank["loads"]
    pressures = {name: loads[name] / 1000 for name in ("overpressure", "vacuum", "snow", "wind", "roof")}
    data, parts = _of_plugins(tank, validation)
    return Tank(
        name=str(tank["name"]),
        radius=tank["diameter"] * 500.0,
        courses=tuple(
            Course(
                each["height"] * 1000.0,
                float(each["thickness"]),
                float(each["tolerance"]),
                _law(each.get("design_strength")),
            )
            for each in tank["courses"]
        ),
        bottom=Plate(float(tank["bottom"]["thickness"]), float(tank["bottom"]["tolerance"])),
        roof=None
        if tank["roof"].get("type") == "none"
        else Plate(float(tank["roof"]["thickness"]), float(tank["roof"]["tolerance"])),
        steel=Steel(_law(steel.get("design_strength")), float(steel["elastic_modulus"]), float(steel["density"])),
        product=Product(float(tank["product"]["density"]), tank["product"]["fill_height"] * 1000.0),
        loads=Loads(cycles_per_year=float(loads["cycles_per_year"]), **pressures),
        commissioned=datetime.date.fromisoformat(tank["commissioned"]) if "commissioned" in tank else None,
        roof_type=tank["roof"].get("type", "fixed"),
        data=data,
        parts=parts,
    )


def _of_plugins(tank: Mapping[str, Any], validation: Validation) -> tuple[dict[str, Any], tuple[Part, ...]]:
    """The values of plugins' tank keys, and the kinds of element that the study calls for."""
    data, parts = dict[str, Any](), list[Part]()
    for entry in (*validation.registry.of_hook("tank_data"), *validation.registry.of_hook("element")):
        plugin, given = entry.plugin, dict(given_values(entry.plugin, tank))
        defaults = {
            name: (value,) * len(tank["courses"]) if name.startswith("courses.") else value
            for name, value in plugin.defaults(given).items()
        }
        data |= defaults | given
        if given:
            choice = Choice(plugin, entry.provider, defaults | given, partial(placed, validation.stack, ("tank",)))
            validation.used[plugin] = choice
            for name in (name for name in plugin.required if name not in given):
                validation.report(("tank", *name.split(".")), "is missing", f"It goes with tank.{next(iter(given))}.")
            for both in (
                both for group in plugin.exclusive if len(both := [name for name in group if name in given]) > 1
            ):
                validation.report(("tank", *both[1].split(".")), f"cannot be given with tank.{both[0]}", "Keep one.")
            if plugin.hook == "element":
                parts.append(partial(elements_of, choice))
    return data, tuple(parts)


def validate_tank_data(tank: Tank, validation: Validation) -> None:
    """Raises InputError if a plugin refuses the values of its tank keys."""
    for plugin, choice in validation.used.items():
        if isinstance(plugin, TankData) and plugin.validate:
            with choice.blamed():
                plugin.validate(tank)


def service_changes(changes: list[dict[str, Any]], tank: Tank, validation: Validation) -> dict[str, ServiceChanges]:
    """By element: the service ages from which its rates are multiplied by a factor, each with that factor."""
    groups: dict[str, list[str]] = {"courses": list(tank.course_names)}
    for name, element in tank.elements.items():
        groups.setdefault(element.group, []).append(name)
    factors: dict[str, dict[float, float]] = {}
    for place, change in enumerate(changes):
        key, at, names = ("corrosion", "changes", place), float(change["at"]), change.get("elements", tank.elements)
        for position, name in enumerate(names):
            validation.check_element(name, (*key, "elements", position), *groups)
        for changed in dict.fromkeys(member for name in names for member in groups.get(name, [name])):
            if at in factors.setdefault(changed, {}):
                validation.report((*key, "at"), f"{changed} has another change at this age", "Keep one.")
            factors[changed][at] = float(change["factor"])
    return {element: tuple(sorted(each.items())) for element, each in factors.items()}


def rate_entry(corrosion: Mapping[str, Any], element: str, group: str, kind: str) -> str | None:
    """Which entry gives an element's `general` or `local` rate: its own, or else its group's."""
    return next((entry for entry in (element, group) if kind in corrosion.get(entry, {})), None)


def build_corrosion(corrosion: Mapping[str, Any], tank: Tank) -> dict[str, Corrosion]:
    def rate(element: str, kind: str) -> Distribution | None:
        entry = rate_entry(corrosion, element, tank.elements[element].group, kind)
        return _law(corrosion[entry][kind]) if entry else None

    return {name: Corrosion(rate(name, "general"), rate(name, "local")) for name in tank.elements}


def _law(value: Any) -> Distribution | None:
    return None if value is None else Distribution.from_option(value)
