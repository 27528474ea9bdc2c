"""An element's past repairs joined to those of a plan, and the clocks that follow."""

from collections.abc import Sequence

import numpy as np
from attrs import evolve, field, frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.clocks import Clocks, clocks_at
from tankframe.kernel.repairs import Repair
from tankframe.kernel.tank import Tank


@frozen(eq=False)
class LastRepairs:
    """An element's latest planned repairs, in many rows at once, for `ScheduleProblem.clocks`.

    Attributes
    ----------
    renewed, pits, cracks, reinforced : Array
        The service ages in years of the latest renewal, pit repair, crack repair and reinforcement; −inf where there is
        none.
    reinforcement : Array
        The thickness that this reinforcement added, in mm.
    thickness : Array or None
        The design thickness in mm of the latest planned renewal that gave one, or else 0.
    rate_factors : Array or None
        Needed where protection is planned. It is shaped (changes, 3, rows): what `ScheduleProblem.rate_factors` gives
        for each row, padded by repeating its last change.
    """

    renewed: Array
    pits: Array
    cracks: Array
    reinforced: Array
    reinforcement: Array
    thickness: Array | None = field(default=None, kw_only=True)
    rate_factors: Array | None = field(default=None, kw_only=True)


def joined_history(tank: Tank, element: str, planned: Sequence[Repair]) -> list[Repair]:
    """A planned renewal comes after all of the history, so it undoes even a repair of that same date."""
    renewal = min((each.at for each in planned if each.effect.renews), default=np.inf)
    past = (each for each in tank.history if each.element == element)
    return [*(each for each in past if each.at < renewal or each.effect.renews), *planned]


def planned_clocks(tank: Tank, element: str, planned: Sequence[Repair], times: Array, as_of: Array) -> Clocks:
    """The clocks at `times`, after the history and the planned repairs up to `as_of`."""
    renewed = min((each.at for each in planned if each.effect.renews), default=np.inf)
    mended = min((each.at for each in planned if each.effect.resets_pits), default=np.inf)
    return evolve(
        clocks_at(tank.elements[element], times, joined_history(tank, element, planned), as_of),
        original=np.asarray(as_of < renewed, dtype=float),
        original_pits=np.asarray(as_of < min(renewed, mended), dtype=float),
    )
