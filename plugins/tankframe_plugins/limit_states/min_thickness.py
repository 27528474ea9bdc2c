"""The least thickness that general wear may leave."""

from collections.abc import Iterator
from functools import partial

from tankframe.api import Array, Check, LimitState, Tank, TankState, element_list, hookimpl, quantity
from tankframe_plugins import sources


def min_thickness(
    tank: Tank, *, elements: list[str], fraction: float = 0.0, minimum: float | None = None
) -> Iterator[Check]:
    """General wear leaves enough of a plate: δ − fraction·δ0 ≥ 0, or δ − minimum ≥ 0.

    Parameters
    ----------
    tank : Tank
        The tank, in N, mm and MPa.
    elements : list of str
        The elements to check.
    fraction : float
        The share of the design thickness δ0 that must remain.
    minimum : float, optional
        A least thickness in mm, instead.

    Yields
    ------
    Check
        One for each element, with its margin in mm.

    References
    ----------
    The paper on planning the restoration of steel oil tanks. Semenets and Afanasyev, Models of the operational
    reliability of tank structures.
    """

    def margin(element: str, state: TankState) -> Array:
        if minimum is not None:
            return state[element].thickness - minimum
        return state[element].thickness - fraction * state.design_thickness(element)

    for element in tank.select(elements):
        yield Check(element.name, partial(margin, element.name), uses=("thickness",), monotone=True)


@hookimpl
def tankframe_limit_state() -> Iterator[LimitState]:
    yield LimitState(
        name="min-thickness",
        label="general wear",
        title="the general wear of {element}",
        summary="General wear leaves enough of the plate.",
        source=f"{sources.RESTORATION}; {sources.OPERATIONAL}",
        function=min_thickness,
        options={
            "elements": element_list("bottom", "roof"),
            "fraction": quantity(
                "The share of the design thickness that must remain.", default=0.5, minimum=0, maximum=1
            ),
            "minimum": quantity("A code's own least thickness, instead.", "mm", minimum=0, maximum=100),
        },
        examples=[{"minimum": 2.5, "elements": ["courses"]}],
        exclusive=(("fraction", "minimum"),),
    )
