"""Array types, and the bracketed root search that probabilities, lives and thicknesses share."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Rows: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


def first_failure(
    margin: Callable[[Array, Rows | None], Array],
    scan: Array,
    tolerance: float,
    *,
    scanned: Array | None = None,
    scale: float = 1.0,
    spare_points: int = 256,
) -> Array:
    """Where each row's margin first turns negative, for many rows at once.

    `margin(x, rows)` gives the margins of those rows (of all, if `rows` is None) at the points `x`,
    shaped (rows, points). `scan` holds rising points, for each row or for all, and `scanned` their margins
    if known. A row that fails at the first point gives that point, and one that never fails gives the last.

    Only the sign is trusted, so jumps and plateaus are safe. Values just speed the search: each round
    closes on the secant estimate from both sides, as if the margin curved over a length of `scale`.
    SciPy's elementwise solver needs about three times as many calls, and calls are the cost here.
    """
    values = margin(scan, None) if scanned is None else scanned
    points = np.broadcast_to(scan, values.shape)
    failed = values < 0
    roots = np.where(failed[:, 0], points[:, 0], points[:, -1])
    first = failed.argmax(axis=1)
    rows = np.flatnonzero(first)
    within, first = rows, first[rows]
    with np.errstate(all="ignore"):
        while rows.size:
            low, high = points[within, first - 1], points[within, first]
            at_low, at_high = values[within, first - 1], values[within, first]
            width = high - low
            share = np.fmax(np.fmin(at_low / (at_low - at_high), 1.0), 0.0)
            roots[rows] = low + share * width
            still = width > tolerance
            if not still.all():
                rows, low, high, at_low, at_high, width, share = (
                    column[still] for column in (rows, low, high, at_low, at_high, width, share)
                )
                if not rows.size:
                    break
            shares = _next_shares(share, width, tolerance, scale, spare_points)
            points = low[:, None] + shares * width[:, None]
            points[:, -1] = high
            values = np.empty_like(points)
            values[:, 0], values[:, -1] = at_low, at_high
            values[:, 1:-1] = margin(points[:, 1:-1], None if rows.size == roots.size else rows)
            within, first = np.arange(rows.size), (values < 0).argmax(axis=1)
    return roots


def _next_shares(secant: Array, width: Array, tolerance: float, scale: float, spare_points: int) -> Array:
    """Sorted places in each bracket: its ends, even steps that ensure progress, and two beside the secant."""
    parts = min(max(spare_points // secant.size, 2), 12)
    reach = np.maximum(0.05 * width / scale, 0.45 * tolerance / width)
    shares = np.empty((secant.size, parts + 3))
    shares[:, 2:] = np.arange(parts + 1) / parts
    shares[:, 0] = np.maximum(secant - reach, 0.0)
    shares[:, 1] = np.minimum(secant + reach, 1.0)
    shares.sort(axis=1)
    return shares
