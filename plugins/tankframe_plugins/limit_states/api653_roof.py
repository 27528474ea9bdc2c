"""API 653: the least thickness of the roof."""

from collections.abc import Iterator

from tankframe.api import Check, LimitState, Tank, hookimpl, quantity
from tankframe_plugins import sources


def api653_roof(tank: Tank, *, minimum: float) -> Iterator[Check]:
    """δ − minimum, in mm."""
    if tank.roof:
        yield Check("roof", lambda state: state["roof"].thickness - minimum, uses=("thickness",), monotone=True)


@hookimpl
def tankframe_limit_state() -> Iterator[LimitState]:
    yield LimitState(
        name="api653-roof",
        summary="The roof keeps its least mean thickness.",
        source=sources.API_653,
        function=api653_roof,
        options={"minimum": quantity("0.09 in.", "mm", default=2.286, minimum=0, maximum=50)},
    )
