"""A patch plate: new steel over the named places of a floor or a roof."""

from collections.abc import Iterator, Sequence

from tankframe.api import Effect, Element, Place, RepairKind, UnsuitableError, hookimpl
from tankframe_plugins import sources


def patch(element: Element, *, locations: Sequence[str | int]) -> Effect:
    """It mends the pits and the thin places at these locations, and nothing else."""
    if element.course:
        raise UnsuitableError(f"a patch goes on a floor or a roof, and not on {element.name}", "Use `insert`.")
    return Effect(replaces=Place(locations=tuple(map(str, locations))))


@hookimpl
def tankframe_repair() -> Iterator[RepairKind]:
    yield RepairKind(
        name="patch",
        title="patch plate",
        summary="New plate over named places of a floor or a roof. For a tank's history; it cannot be planned.",
        source=sources.OWN,
        function=patch,
        options={
            "locations": {
                "description": "The readings' locations that it covered.",
                "type": "array",
                "items": {"type": ["string", "integer"]},
                "minItems": 1,
            }
        },
        required=("locations",),
        examples=[{"locations": ["pit7", "pit31"]}],
    )
