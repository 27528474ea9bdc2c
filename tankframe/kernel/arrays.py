"""Array types, and the bracketed root search that probabilities, lives and thicknesses share."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
"""A numpy array of floats."""
Rows: TypeAlias = NDArray[np.intp]
"""A numpy array of indices."""
Mask: TypeAlias = NDArray[np.bool_]
"""A numpy array of booleans."""

# From the first failed point, the offsets of the two ends of its bracket, and of a neighbour on each side.
_ABOUT_BRACKET = np.array([[-2], [-1], [0], [1]])
# Two trial points can enclose a root. More than ten narrow a bracket too little to repay their cost.
_FEWEST_TRIALS, _MOST_TRIALS = 2, 10
# A smooth margin is solved in two rounds. One that takes more has a jump or a plateau, where the secant misleads.
_SLOW_ROUND = 3
# The points to spare for each row at which a finer subdivision pays: in the first rounds, and in a slow search.
_SPARE_FOR_HALVES, _SPARE_FOR_QUARTERS = 6, 12
# Just under 1, so that rounding cannot leave the last bracket wider than the tolerance.
_SHARE_OF_TOLERANCE = 0.9
_CENTRED_OFFSETS = {
    count: np.arange(count)[:, None] - (count - 1) / 2 for count in range(_FEWEST_TRIALS, _MOST_TRIALS + 1)
}
_EVEN_SHARES = {count: np.arange(count)[:, None] / count for count in (2, 4)}


def first_failure(
    margin: Callable[[Array, Rows | None], Array],
    scan: Array,
    tolerance: float,
    *,
    scanned: Array | None = None,
    scale: float = 1.0,
    spare_points: int = 512,
    kink_tolerance: float = 0.0,
) -> Array:
    """Where each row's margin first turns negative, for many rows at once.

    Parameters
    ----------
    margin : callable
        `margin(x, rows)` gives the margins of those rows (of all, if `rows` is None) at the points `x`, shaped (rows,
        points).
    scan : Array
        Rising points to start from, shaped (rows, points) or (1, points).
    tolerance : float
        The width of the last bracket, in the unit of `x`.
    scanned : Array, optional
        The margins at `scan`, if they are known.
    scale : float
        The length over which the margin curves, in the unit of `x`. It affects only the speed.
    spare_points : int
        The points that one round may try, over all rows.
    kink_tolerance : float
        If given, a search also ends on a parabola through the margins about its bracket, once they are so nearly
        straight that a kink could move the root by no more than this. That mostly saves a round.

    Returns
    -------
    Array
        A point for each row: the first of `scan` if the row fails there, and the last if it never fails.

    Notes
    -----
    A bracket goes by the sign alone, so jumps and plateaus are safe. Values speed the search: each round tries points
    about the secant estimate. SciPy's elementwise solver needs three times as many calls, and calls are the cost here.
    """
    # Points run down the columns, since numpy is slow along a short last axis. Margins inherit that layout.
    values = (margin(scan, None) if scanned is None else scanned).T
    failed, points = values < 0, scan.T
    roots, first = np.where(failed[0], points[0], points[-1]), failed.argmax(axis=0)
    rows = first.nonzero()[0]
    around = np.minimum(np.maximum(first[rows] + _ABOUT_BRACKET, 0), len(values) - 1)
    points, values = points[around, rows if points.shape[1] > 1 else 0], values[around, rows]
    rounds = 0
    with np.errstate(all="ignore"):
        while rows.size:
            width = points[2] - points[1]
            share = np.fmax(np.fmin(values[1] / (values[1] - values[2]), 1.0), 0.0)
            is_open, best = width > tolerance, share
            # A scan that all rows share is too coarse for it.
            if kink_tolerance and (rounds or len(scan) > 1):
                best, doubt = _on_parabola(points, values, share)
                is_open &= ~(doubt * width <= kink_tolerance)
            roots[rows] = points[1] + best * width
            wide = is_open.nonzero()[0]
            if not wide.size:
                break
            ends, at_ends = points[1:3], values[1:3]
            if wide.size < rows.size:
                rows, width, share = rows[wide], width[wide], share[wide]
                ends, at_ends = ends[:, wide], at_ends[:, wide]
            rounds += 1
            trials = _trial_shares(share, width / scale, tolerance / width, spare_points // rows.size, rounds)
            points = ends[0] + width * trials
            points[-1] = ends[1]
            values = np.empty_like(points)
            values[0], values[-1] = at_ends
            values[1:-1] = margin(points[1:-1].T, None if rows.size == roots.size else rows).T
            around = ((values < 0).argmax(axis=0) + _ABOUT_BRACKET) * rows.size + np.arange(rows.size)
            # A bracket at one end has the other end for its neighbour there.
            points, values = points.take(around, mode="wrap"), values.take(around, mode="wrap")
    return np.asarray(roots)


def _on_parabola(points: Array, values: Array, secant: Array) -> tuple[Array, Array]:
    """A better root than the `secant`'s, and how far a kink could move it. All three are shares of the bracket.

    That lies between the middle two of the four `points` in each column.
    """
    steps = points[1:] - points[:-1]
    slopes = (values[1:] - values[:-1]) / steps
    # Logarithms, so that the doubt has no bound beside a plateau or a jump.
    before, after = np.log(slopes[::2] / slopes[1])
    doubt = np.maximum(np.abs(before), np.abs(after)) / 2
    shift = secant * (1 - secant) * (after - before) * steps[1] / (points[3] - points[0] + steps[1])
    return np.where(np.abs(shift) <= np.minimum(doubt, secant * (1 - secant)), secant + shift, secant), doubt


def _trial_shares(secant: Array, curvature: Array, tolerance: Array, spare: int, rounds: int) -> Array:
    """The points to try, as rising shares of each bracket, shaped (points, rows). The ends are included.

    A cluster lies about the `secant` estimate, as wide as that estimate's likely error, and wider with each round.
    Even subdivisions from each end to the cluster ensure progress where the secant misleads.
    `secant` and `tolerance` are shares of the bracket, and `curvature` is its width over the margin's scale.
    """
    trials, subdivisions = min(max(spare, _FEWEST_TRIALS), _MOST_TRIALS), _subdivisions(spare, rounds)
    secant_error = secant * (1 - secant) * curvature
    spacing = np.maximum(secant_error * (0.5 * rounds / (trials - 1)), _SHARE_OF_TOLERANCE * tolerance)
    spacing = np.minimum(spacing, 1 / (trials + 1))
    shares = np.empty((trials + 2 * subdivisions, secant.size))
    cluster = shares[subdivisions:-subdivisions]
    np.minimum(np.maximum(secant + spacing * _CENTRED_OFFSETS[trials], 0.0), 1.0, out=cluster)
    if subdivisions == 1:
        shares[0], shares[-1] = 0.0, 1.0
    else:
        shares[:subdivisions] = cluster[0] * _EVEN_SHARES[subdivisions]
        shares[-subdivisions:] = 1 - (1 - cluster[-1]) * _EVEN_SHARES[subdivisions][::-1]
    return shares


def _subdivisions(spare: int, rounds: int) -> int:
    """Into how many parts to cut the span between each end of a bracket and the cluster of trial points."""
    if rounds < _SLOW_ROUND:
        return 2 if spare >= _SPARE_FOR_HALVES else 1
    return 4 if spare >= _SPARE_FOR_QUARTERS else 2
