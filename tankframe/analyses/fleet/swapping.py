"""A local search for a choice of plans within limits that are too tight for HiGHS to find one soon."""

import numpy as np

from tankframe.kernel.arrays import Array, Rows

MOST_STEPS = 5000
STEPS_PER_PLAN = 20
# Penalties are for each unit over a limit. Costs and usage come scaled to about 1.
FIRST_PENALTY = 0.3
LEAST_PENALTY = 1e-3
MOST_PENALTY = 1e6
# Where no swap helps, a penalty is multiplied by one of these.
IF_ALL_LIMITS_HOLD = 0.7
IF_BROKEN = 1.3
IF_ANOTHER_IS_BROKEN = 0.99


def swap_until_it_fits(costs: Array, usage: Array, limits: Array, owners: Rows, start: Rows) -> Rows | None:
    """The cheapest fitting choice that it meets. `usage` is shaped (plans, limits); `start` has a plan for each owner.

    It swaps one plan at a time, and pays a penalty for each limit that it breaks. Where no swap helps, the broken
    limits get dearer; or, if none is broken, all get cheaper, so that the search moves on along the boundary.
    """
    choice = start.copy()
    penalties = np.full(limits.size, FIRST_PENALTY)
    best, best_cost = None, np.inf
    # How the usage would change if each plan took the place of its owner's chosen one.
    changes = usage - usage[choice[owners]]
    for _ in range(min(MOST_STEPS, STEPS_PER_PLAN * costs.size)):
        room = limits - usage[choice].sum(axis=0)
        fits = (room >= 0).all()
        if fits and costs[choice].sum() < best_cost:
            best, best_cost = choice.copy(), costs[choice].sum()
        savings = costs[choice[owners]] - costs
        penalty_now = np.maximum(-room, 0) @ penalties
        penalty_after = np.maximum(changes - room, 0) @ penalties
        gains = savings - penalty_after + penalty_now
        swap = int(gains.argmax())
        if gains[swap] > 1e-12:
            same_owner = owners == owners[swap]
            choice[owners[swap]] = swap
            changes[same_owner] = usage[same_owner] - usage[swap]
        elif fits:
            penalties = np.maximum(IF_ALL_LIMITS_HOLD * penalties, LEAST_PENALTY)
        else:
            penalties = np.minimum(penalties * np.where(room < 0, IF_BROKEN, IF_ANOTHER_IS_BROKEN), MOST_PENALTY)
    return best
