"""An insert plate: new steel in one place of a course."""

from collections.abc import Iterator, Sequence

from tankframe.api import Effect, Element, Place, RepairKind, UnsuitableError, hookimpl, quantity
from tankframe_plugins import sources

NOWHERE = "An insert plate names no place, so it mends nothing. Give its `locations`, or its `x` and `y`."


def insert(
    element: Element,
    *,
    locations: Sequence[str | int] = (),
    x: Sequence[float] | None = None,
    y: Sequence[float] | None = None,
) -> Effect:
    """The plate's clocks run on: only the readings of that place are set aside."""
    if not element.course:
        raise UnsuitableError(f"an insert plate goes in the shell, and not in {element.name}", "Name a course.")
    if (x is None) != (y is None):
        raise UnsuitableError("an insert plate needs both `x` and `y`", "Give each as [from, to].", "x" if x else "y")
    if y and y[0] >= y[1]:
        raise UnsuitableError("does not run upwards", "Give it as [from, to].", "y")
    place = Place(locations=tuple(map(str, locations)), x=(x[0], x[1]) if x else None, y=(y[0], y[1]) if y else None)
    return Effect(replaces=place, caution="" if locations or x else NOWHERE)


@hookimpl
def tankframe_repair() -> Iterator[RepairKind]:
    def span(description: str) -> dict[str, object]:
        edge = quantity("An edge.", "mm")
        return {"description": description, "type": "array", "items": edge, "minItems": 2, "maxItems": 2}

    yield RepairKind(
        name="insert",
        title="insert plate",
        summary="New plate in one place of a course. For a tank's history; it cannot be planned.",
        source=sources.OWN,
        function=insert,
        options={
            "locations": {
                "description": "The readings' locations that it replaced.",
                "type": "array",
                "items": {"type": ["string", "integer"]},
                "minItems": 1,
            },
            "x": span("From and to, round the shell, in mm."),
            "y": span("From and to, up from the tank's bottom, in mm."),
        },
        examples=[{"locations": ["W"]}, {"x": [0, 600], "y": [300, 900]}],
    )
