"""Array types, and the bracketed root search that probabilities, lives and thicknesses share."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Rows: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

_NEIGHBOURS = np.array([[-1], [0]])
_TEETH = {count: np.arange(count)[:, None] - (count - 1) / 2 for count in range(2, 11)}
_STEPS = {count: np.arange(count)[:, None] / count for count in (2, 4)}


def first_failure(
    margin: Callable[[Array, Rows | None], Array],
    scan: Array,
    tolerance: float,
    *,
    scanned: Array | None = None,
    scale: float = 1.0,
    spare_points: int = 512,
) -> Array:
    """Where each row's margin first turns negative, for many rows at once.

    `margin(x, rows)` gives the margins of those rows (of all, if `rows` is None) at the points `x`,
    shaped (rows, points). `scan` holds rising points, for each row or for all, and `scanned` their margins
    if known. A row that fails at the first point gives that point, and one that never fails gives the last.

    Only the sign is trusted, so jumps and plateaus are safe. Values just speed the search: each round lays a comb of
    points about the secant estimate, as if the margin curved over a length of `scale`. A round may take
    `spare_points` in all. SciPy's elementwise solver needs three times as many calls, and calls are the cost here.
    """
    # Points run down the columns, since numpy is slow along a short last axis. Margins inherit that layout.
    values = (margin(scan, None) if scanned is None else scanned).T
    failed, points = values < 0, scan.T
    roots, first = np.where(failed[0], points[0], points[-1]), failed.argmax(axis=0)
    rows = first.nonzero()[0]
    around = first[rows] + _NEIGHBOURS
    at_low, at_high = values[around, rows]
    low, high = points[around, rows if points.shape[1] > 1 else 0]
    rounds = 0
    with np.errstate(all="ignore"):
        while rows.size:
            width = high - low
            share = np.fmax(np.fmin(at_low / (at_low - at_high), 1.0), 0.0)
            roots[rows] = low + share * width
            wide = (width > tolerance).nonzero()[0]
            if not wide.size:
                break
            if wide.size < rows.size:
                rows, low, high, at_low, at_high, width, share = (
                    column[wide] for column in (rows, low, high, at_low, at_high, width, share)
                )
            rounds += 1
            points = low + width * _comb(share, width / scale, tolerance / width, spare_points // rows.size, rounds)
            points[-1] = high
            values = np.empty_like(points)
            values[0], values[-1] = at_low, at_high
            values[1:-1] = margin(points[1:-1].T, None if rows.size == roots.size else rows).T
            around = ((values < 0).argmax(axis=0) + _NEIGHBOURS) * rows.size + np.arange(rows.size)
            (low, high), (at_low, at_high) = points.take(around), values.take(around)
    return np.asarray(roots)


def _comb(secant: Array, bend: Array, finest: Array, spare: int, rounds: int) -> Array:
    """Rising shares of each bracket: its ends, and teeth about the secant estimate.

    A search that drags on also gets even steps from each end to the teeth, which ensure progress.
    """
    teeth, steps = min(max(spare, 2), 10), 1 if rounds < 3 and spare < 6 else 2 if rounds < 3 or spare < 12 else 4
    spacing = np.maximum(secant * (1 - secant) * bend * (0.5 * rounds / (teeth - 1)), 0.9 * finest)
    spacing = np.minimum(spacing, 1 / (teeth + 1))
    shares = np.empty((teeth + 2 * steps, secant.size))
    middle = shares[steps:-steps]
    np.minimum(np.maximum(secant + spacing * _TEETH[teeth], 0.0), 1.0, out=middle)
    if steps == 1:
        shares[0], shares[-1] = 0.0, 1.0
    else:
        shares[:steps], shares[-steps:] = middle[0] * _STEPS[steps], 1 - (1 - middle[-1]) * _STEPS[steps][::-1]
    return shares
