"""The forecast of a plate whose worst place is gone, or is followed by a check of its own.

That place no longer counts. But the area that was not read may hold its like, so that area keeps the forecast from all
the readings, and the rest has the forecast from the other readings.
"""

import math
from functools import partial

import numpy as np
from attrs import evolve
from scipy.special import ndtr, ndtri

from tankframe.kernel.arrays import Array
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.evidence import Evidence, Update
from tankframe.kernel.projection import Projection, Quantiles


def combined(evidence: Evidence, everywhere: Update, in_place: Update) -> Update:
    """`evidence` and `everywhere` have all the readings, and `in_place` lacks those that are set aside."""
    update = everywhere
    if everywhere.thinning and in_place.thinning:
        thinning = _mixed(everywhere.thinning, in_place.thinning, 1 - evidence.thickness[-1].scanned_share)
        update = evolve(update, thinning=thinning)
    elif evidence.thickness and not (everywhere.general and everywhere.general.sd):
        # A plain rate knows nothing of unread area.
        update = evolve(update, general=in_place.general, surplus=in_place.surplus)
    if everywhere.pitting:
        deepest = max(float(each.values.max()) for each in evidence.pits)
        left = in_place.pitting or Projection(worst=partial(_shifted, everywhere.pitting.worst, -deepest))
        unread = 1 - (everywhere.pitting.share_seen or 0.0)
        update = evolve(update, pitting=_mixed(everywhere.pitting, left, unread))
    elif in_place.local and not (everywhere.local and everywhere.local.sd):
        update = evolve(update, local=in_place.local)
    return update


def _mixed(everywhere: Projection, in_place: Projection, unread: float) -> Projection:
    """The like of the place is there with the chance that it lies in the `unread` share of the area."""
    offset = everywhere.surplus - in_place.surplus

    def rebased(quantiles: Quantiles | None) -> Quantiles:
        return partial(_rebased, quantiles or in_place.worst, offset)

    return evolve(
        everywhere,
        worst=partial(_either, everywhere.worst, rebased(in_place.worst), unread),
        mean=rebased(in_place.mean) if unread == 0 else everywhere.mean,
        if_scanned=rebased(in_place.if_scanned),
        at_spots=rebased(in_place.at_spots),
    )


def _either(everywhere: Quantiles, in_place: Quantiles, unread: float, clocks: Clocks, z: Array) -> Array:
    left = in_place(clocks, z)
    if math.isclose(unread, 0, abs_tol=1e-12):
        return left
    if unread == 1:
        return np.maximum(left, everywhere(clocks, z))
    tail = ndtr(-z) / unread
    with_its_like = everywhere(clocks, -ndtri(np.clip(tail, 1e-300, 1 - 1e-16)))
    return np.where(tail < 1, np.maximum(left, with_its_like), left)


def _rebased(quantiles: Quantiles, offset: float, clocks: Clocks, z: Array) -> Array:
    """Losses counted from a plate that was thicker by `offset` when new."""
    return quantiles(clocks, z) + offset * (1.0 if clocks.original is None else clocks.original)


def _shifted(quantiles: Quantiles, by: float, clocks: Clocks, z: Array) -> Array:
    """With no pit left, new ones begin at the surface, and grow as fast as the old."""
    there = math.prod(each for each in (clocks.original, clocks.original_pits) if each is not None)
    return np.maximum(quantiles(clocks, z) + by * there, 0.0)
