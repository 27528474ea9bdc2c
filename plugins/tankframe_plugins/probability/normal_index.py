"""The papers' reliability index: the margin linearised at the mean rates."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr

from tankframe.api import Array, Estimate, Event, ProbabilityMethod, Rows, hookimpl
from tankframe_plugins import sources
from tankframe_plugins.probability.linearisation import linearisation_warnings

# Of the finite differences, in standard deviations.
STEP = 1e-4
# The earlier times to scan, as shares of the time since the last repair.
_SHARES_BACK = np.append([0, 1e-4], np.arange(1, 41) / 40)
# Each narrows a dip of the index fivefold.
_REFINEMENTS = 7


def normal_index(event: Event) -> Estimate:
    """q = Φ(−mean/sd), for the margin linearised at the mean values.

    Parameters
    ----------
    event : Event
        The failure of one check, in each row of clocks.

    Returns
    -------
    Estimate
        Each row's probability, with a warning where it is shown to be too low.

    References
    ----------
    The paper on planning the restoration of steel oil tanks.
    """
    index, slopes = _linearised(event)
    warnings = linearisation_warnings(event, index, slopes)
    past = np.flatnonzero((index < 0) & np.isfinite(index))
    if past.size and event.monotone and event.ceiling > 0.5:
        index[past] = _least_so_far(event.take(past))
    return Estimate(ndtr(-index), warnings=warnings)


def _linearised(event: Event) -> tuple[Array, Array]:
    """Each row's mean margin over its standard deviation; and the margin's slopes, shaped (rows, variables)."""
    count = len(event.variables)
    # One-sided differences, because a rate is cut off at zero just below a small mean.
    steps = STEP * np.hstack([np.zeros((count, 1)), np.eye(count), 2 * np.eye(count)])
    margins = event.margin(steps[:, None, :], linear=True)
    mean = margins[:, 0]
    with np.errstate(all="ignore"):
        change = margins[:, 1:] - margins[:, :1]
        slopes = (4 * change[:, :count] - change[:, count:]) / (2 * STEP)
        sd = np.sqrt((slopes * slopes).sum(axis=1))
        index = np.where(sd > 0, mean / sd, np.where(mean < 0, -np.inf, np.inf))
    if event.monotone:
        # A failed junction's margin climbs back towards zero as it thins; it has still failed.
        index[(mean < 0) & (slopes > 0).any(axis=1)] = -np.inf
    return index, slopes


def _least_so_far(event: Event) -> Array:
    """The least index since the last repair. Past failure, a curved margin lets the index creep back up."""

    def indices(rows: Rows, shares: Array) -> Array:
        earlier = event.take(np.repeat(rows, shares.shape[1])).earlier(shares.ravel())
        return _linearised(earlier)[0].reshape(shares.shape)

    scanned = indices(np.arange(event.size), np.tile(_SHARES_BACK, (event.size, 1)))
    least, inner = scanned.min(axis=1), scanned[:, 1:-1]
    # Each kink of the margin makes the index jump, so it may dip more than once.
    rows, places = np.nonzero((inner < scanned[:, :-2]) & (inner <= scanned[:, 2:]) & np.isfinite(inner))
    low, centre, high = (_SHARES_BACK[places + side] for side in range(3))
    for _ in range(_REFINEMENTS if rows.size else 0):
        shares = np.vstack([np.linspace(low, centre, 6), np.linspace(centre, high, 6)[1:]]).T
        found = indices(rows, shares)
        np.minimum.at(least, rows, found.min(axis=1))
        best = found.argmin(axis=1)
        low, centre, high = (shares[np.arange(rows.size), np.clip(best + side, 0, 10)] for side in (-1, 0, 1))
    return np.asarray(least)


@hookimpl
def tankframe_probability() -> Iterator[ProbabilityMethod]:
    yield ProbabilityMethod(
        name="normal-index",
        label="reliability index",
        summary="The margin linearised at the mean rates and taken as normal. Quick; poor for skewed rates.",
        source=sources.RESTORATION,
        function=normal_index,
        sets_by="exact",
    )
