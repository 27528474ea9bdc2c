"""The parts of a floating roof beside the tank's outer plate."""

import math
from collections.abc import Iterator, Mapping

from tankframe.api import Element, ElementKind, Tank, UnsuitableError, hookimpl, phrase
from tankframe_plugins import sources
from tankframe_plugins.schemas import plate_keys, section

FLOATING = ("external-floating", "internal-floating")
# The pontoons' plates are valued as this share of the tank's plan. It is our choice.
PONTOON_SHARE = 0.5


def pontoons(tank: Tank, *, pontoons: Mapping[str, float]) -> Iterator[Element]:
    if tank.roof_type not in FLOATING:
        fix = "Set tank.roof.type to external-floating or internal-floating."
        raise UnsuitableError("only a floating roof has pontoons", fix, "pontoons")
    yield _plate(tank, "pontoons", phrase("the pontoons"), "pontoon", pontoons, PONTOON_SHARE)


def deck(tank: Tank, *, deck: Mapping[str, float]) -> Iterator[Element]:
    if tank.roof_type != "internal-floating":
        fix = "Set tank.roof.type to internal-floating. The deck of an external floating roof is tank.roof itself."
        raise UnsuitableError("only an internal floating roof has a `deck` of its own", fix, "deck")
    yield _plate(tank, "deck", phrase("the floating deck"), "floating-deck", deck, 1.0)


def _plate(tank: Tank, name: str, title: str, part: str, plate: Mapping[str, float], share: float) -> Element:
    thickness, tolerance = plate["thickness"], plate.get("tolerance", 0.0)
    if tolerance >= thickness:
        raise UnsuitableError("leaves nothing of the plate", "Both are in mm.", f"{name}.tolerance")
    return Element(
        name,
        "roof",
        thickness,
        tolerance,
        tank.radius,
        design_strength=tank.steel.design_strength,
        title=title,
        part=part,
        area=share * math.pi * tank.radius**2,
    )


@hookimpl
def tankframe_element() -> Iterator[ElementKind]:
    yield ElementKind(
        name="pontoons",
        summary="The pontoons of a floating roof. They corrode as the roof does, unless given rates of their own.",
        source=sources.OWN,
        function=pontoons,
        options={"pontoons": section("The thinnest plate of a floating roof's pontoons.", "thickness", **plate_keys())},
        examples=[{"pontoons": {"thickness": 5}}],
    )
    yield ElementKind(
        name="deck",
        summary="The steel deck of an internal floating roof. It corrodes as the roof does, unless given rates.",
        source=sources.OWN,
        function=deck,
        options={"deck": section("The deck of an internal floating roof.", "thickness", **plate_keys())},
        examples=[{"deck": {"thickness": 5}}],
    )
