"""A local search for a choice of plans within limits that are too tight for HiGHS to find one soon."""

import numpy as np

from tankframe.kernel.arrays import Array, Rows

STEPS = 5000


def swap_until_it_fits(costs: Array, usage: Array, limits: Array, owners: Rows, start: Rows) -> Rows | None:
    """The cheapest fitting choice that it meets. `usage` is shaped (plans, limits); `start` has a plan for each owner.

    It swaps one plan at a time, and pays a penalty for each limit that it breaks. Where no swap helps, the broken
    limits get dearer; or, if none is broken, all get cheaper, so that the search moves on along the boundary.
    """
    choice, penalties, best, least = start.copy(), np.full(limits.size, 0.3), None, np.inf
    changes = usage - usage[choice[owners]]
    for _ in range(min(STEPS, 20 * costs.size)):
        room = limits - usage[choice].sum(axis=0)
        fits = (room >= 0).all()
        if fits and costs[choice].sum() < least:
            best, least = choice.copy(), costs[choice].sum()
        gains = (
            costs[choice[owners]] - costs - np.maximum(changes - room, 0) @ penalties + np.maximum(-room, 0) @ penalties
        )
        swap = int(gains.argmax())
        if gains[swap] > 1e-12:
            own = owners == owners[swap]
            choice[owners[swap]], changes[own] = swap, usage[own] - usage[swap]
        else:
            penalties = (
                np.maximum(0.7 * penalties, 1e-3)
                if fits
                else np.minimum(penalties * np.where(room < 0, 1.3, 0.99), 1e6)
            )
    return best
