"""The necks of the shell's nozzles and manways."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from tankframe.api import Element, ElementKind, Message, Tank, UnsuitableError, hookimpl, quantity
from tankframe_plugins import sources
from tankframe_plugins.schemas import list_of, plate_keys, section

# In mm: a neck is valued as a pipe of this length, unless its projection is given. It is our choice.
NECK_LENGTH = 200.0
# As bare numbers these would be millimetres, and no pipe has such a DN.
_INCH_SIZES = (12, 14, 16, 18, 22, 24, 26, 28, 30, 34, 36, 42, 48)
# Studies use these for sets of elements, or as keys beside elements.
_TAKEN = re.compile(
    r"course-.*|courses|junction|bottom|roof|annular|deck|pontoons|nozzles|shell|wall|body"
    r"|changes|base|source|format|illustrative|ignore"
)


def nozzles(tank: Tank, *, nozzles: Sequence[Mapping[str, Any]]) -> Iterator[Element]:
    for nozzle in nozzles:
        _check(nozzle, tank)
        name, elevation = nozzle["name"], nozzle.get("elevation", 0.0) * 1000
        yield Element(
            name,
            "shell",
            nozzle["thickness"],
            nozzle.get("tolerance", 0.0),
            nozzle["size"] / 2,
            elevation=elevation,
            pressure=tank.pressure(elevation),
            product_pressure=tank.product_pressure(elevation),
            cycles_per_year=tank.loads.cycles_per_year,
            design_strength=tank.steel.design_strength,
            title=name
            if re.match(r"(?i)nozzle|manway|manhole", name)
            else Message("nozzle", "nozzle {name}", name=name),
            part="nozzle",
            area=math.pi * nozzle["size"] * nozzle.get("projection", NECK_LENGTH),
        )


def _check(nozzle: Mapping[str, Any], tank: Tank) -> None:
    name, size, thickness = nozzle["name"], nozzle["size"], nozzle["thickness"]
    if _TAKEN.fullmatch(name) or not name.strip():
        raise UnsuitableError(f"a nozzle cannot be named '{name}'", "Give it a name of its own, as N1.", "nozzles")
    if size in _INCH_SIZES or size <= 2.5 * thickness:
        fix = f"A bare size is a DN, in mm. For inches write 'NPS {size:g}'."
        raise UnsuitableError(f"no pipe of {size:g} mm has the neck of nozzle {name}", fix, "nozzles")
    if nozzle.get("tolerance", 0.0) >= thickness:
        raise UnsuitableError(f"the tolerance of nozzle {name} leaves nothing of its neck", "It is in mm.", "nozzles")
    if nozzle.get("elevation", 0.0) * 1000 > tank.height:
        raise UnsuitableError(f"nozzle {name} is above the top of the shell", "A bare elevation is in m.", "nozzles")


@hookimpl
def tankframe_element() -> Iterator[ElementKind]:
    def length(description: str) -> dict[str, Any]:
        return quantity(description, "mm", above=0, maximum=5000)

    nozzle = section(
        "One nozzle or manway.",
        "name",
        "size",
        "thickness",
        name={"description": "What readings and repairs call it.", "type": "string", "minLength": 1, "maxLength": 60},
        size=quantity("The nominal size, as `6 in`, `NPS 6` or `DN150`.", "mm", minimum=12, maximum=2000)
        | {"x-pipe-size": True, "x-hint": "A bare number is a DN, in mm; write inches as 'NPS 6' or '6 in'."},
        **plate_keys(),
        minimum=quantity("Its own least thickness, instead of a table's.", "mm", above=0, maximum=100),
        elevation=quantity("Of its centre, above the bottom; 0 if not given.", "m", minimum=0),
        hole=length("For area replacement: the diameter of the hole in the shell."),
        projection=length("For area replacement: how far the neck stands out from the shell."),
        pad=section(
            "For area replacement: the reinforcing pad.",
            "thickness",
            "hole",
            "half_height",
            thickness=quantity("Its least thickness today.", "mm", above=0, maximum=100),
            hole=length("The diameter of its hole."),
            half_height=length("From the nozzle's centre to its upper edge."),
        ),
    )
    yield ElementKind(
        name="nozzles",
        summary="The necks of nozzles and manways. They corrode as the shell does, unless given rates of their own.",
        source=sources.OWN,
        function=nozzles,
        options={"nozzles": list_of("The shell's nozzles and manways.", nozzle, most=1000)},
        examples=[{"nozzles": [{"name": "N1", "size": 150, "thickness": 11, "hole": 175, "projection": 200}]}],
    )
