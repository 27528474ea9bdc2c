"""From a validated study, in the file's units, to the model's records in N, mm and MPa."""

import datetime
from collections.abc import Mapping
from typing import Any

from tankframe.kernel.clocks import Repair
from tankframe.kernel.corrosion import Corrosion
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.tank import Course, Loads, Plate, Product, Steel, Tank


def build_tank(tank: Mapping[str, Any]) -> Tank:
    steel, loads = tank["steel"], dict(tank["loads"])
    cycles = loads.pop("cycles_per_year")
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
        roof=Plate(float(tank["roof"]["thickness"]), float(tank["roof"]["tolerance"])),
        steel=Steel(_law(steel.get("design_strength")), float(steel["elastic_modulus"]), float(steel["density"])),
        product=Product(float(tank["product"]["density"]), tank["product"]["fill_height"] * 1000.0),
        loads=Loads(cycles_per_year=float(cycles), **{name: value / 1000 for name, value in loads.items()}),
        age=float(tank["age"]),
        history=tuple(
            Repair(float(each["at"]), each["element"], each["repair"], float(each.get("thickness", 0)))
            for each in tank["history"]
        ),
        commissioned=datetime.date.fromisoformat(tank["commissioned"]) if "commissioned" in tank else None,
    )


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
