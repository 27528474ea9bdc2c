"""A pit going through the plate."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from tankframe.api import Array, Check, Element, LimitState, Tank, TankState, element_list, flag, hookimpl
from tankframe_plugins import sources


def perforation(tank: Tank, *, elements: list[str], count_general_loss: bool) -> Iterator[Check]:
    """No pit goes through a plate: δ0 − Δ⁻ − ε − ξ ≥ 0.

    δ0 is the design thickness, Δ⁻ its tolerance, ε the loss and ξ the pit depth. Reinforcement does not count.

    Parameters
    ----------
    tank : Tank
        The tank, in N, mm and MPa.
    elements : list of str
        The elements to check.
    count_general_loss : bool
        Whether pits start from the worn surface. If not, ε is left out.

    Yields
    ------
    Check
        One for each element, with its margin in mm.

    References
    ----------
    The paper on planning the restoration of steel oil tanks. Semenets and Afanasyev, Models of the operational
    reliability of tank structures.
    """

    def margin(element: Element, state: TankState) -> Array:
        plate = state[element.name]
        # The deepest pit need not lie in the thinnest place.
        depth = np.maximum(plate.mean_loss + plate.pit_depth, plate.loss) if count_general_loss else plate.pit_depth
        return plate.as_built - element.tolerance - depth

    for element in tank.select(elements):
        yield Check(
            element.name,
            partial(margin, element),
            uses=("as_built", "loss", "mean_loss", "pit_depth"),
            monotone=True,
            local=True,
        )


@hookimpl
def tankframe_limit_state() -> Iterator[LimitState]:
    yield LimitState(
        name="perforation",
        label="pit depth",
        title="the pit depth in {element}",
        summary="No pit goes through the plate.",
        source=f"{sources.RESTORATION}; {sources.OPERATIONAL}",
        function=perforation,
        options={
            "elements": element_list("bottom", "roof"),
            "count_general_loss": flag("Whether pits start from the generally worn surface.", default=True),
        },
    )
