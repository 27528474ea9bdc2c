"""The annular plate: the ring of the bottom on which the shell stands."""

import math
from collections.abc import Iterator, Mapping

from tankframe.api import Element, ElementKind, Tank, UnsuitableError, hookimpl, phrase, quantity
from tankframe_plugins import sources
from tankframe_plugins.schemas import section

# In mm: the 24 in that API 650 asks for inside the shell.
_USUAL_WIDTH = 600.0


def annular_plate(tank: Tank, *, annular: Mapping[str, float]) -> Iterator[Element]:
    """It corrodes as the bottom does, unless `corrosion` has an entry for it."""
    thickness, width, tolerance = annular["thickness"], annular.get("width"), annular.get("tolerance", 0.0)
    if width is None:
        width = min(_USUAL_WIDTH, tank.radius / 2)
    elif width >= tank.radius:
        raise UnsuitableError("the annular plate is wider than the tank's radius", "Check its unit.", "annular")
    if tolerance >= thickness:
        raise UnsuitableError("the annular plate's tolerance is not below its thickness", "Check both.", "annular")
    yield Element(
        "annular",
        "bottom",
        thickness,
        tolerance,
        tank.radius,
        design_strength=tank.steel.design_strength,
        title=phrase("the annular plate"),
        part="annular-plate",
        area=math.pi * (tank.radius**2 - (tank.radius - width) ** 2),
    )


@hookimpl
def tankframe_element() -> Iterator[ElementKind]:
    yield ElementKind(
        name="annular",
        label="annular plate",
        summary="The ring of the bottom on which the shell stands.",
        source=sources.API_653,
        function=annular_plate,
        options={
            "annular": section(
                "The annular plate, if the bottom has one.",
                "thickness",
                thickness=quantity("Its design thickness.", "mm", minimum=1, maximum=100),
                width=quantity(
                    f"Its radial width, which gives its area. It is taken as {_USUAL_WIDTH:g} mm if not given.",
                    "mm",
                    minimum=100,
                    maximum=10_000,
                )
                | {"x-hint": "A bare number is in mm; write other units out, as in '30 in'."},
                tolerance=quantity("Its minus rolling tolerance.", "mm", minimum=0, maximum=5),
            )
        },
        examples=[{"annular": {"thickness": "0.375 in", "width": "30 in"}}],
    )
