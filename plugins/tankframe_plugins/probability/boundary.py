"""The failure boundary of a monotone event, and the probability beyond it.

Seen along the diagonal of standard normal space, on which every variable worsens at once, the boundary
has one depth s(w) over each point w of the plane across it, and no jump: its slope is bounded.
So q = ∫ φ(w)·Φ(−s(w)) dw, and the trapezoid rule converges fast.
"""

import math

import numpy as np
from scipy.special import ndtr

from tankframe.api import Array, Estimate, Event, Mask, Rows, UnsuitableError, first_failure

# Lengths are in standard deviations. Beyond REACH lies a probability of about SMALLEST, which counts as 0.
REACH = 12.0
SMALLEST = 1e-32
ROOT_TOLERANCE = 2e-5
# By the number of variables: a root's error just at a kink of the margin, which few lines of an integral meet.
_AT_A_KINK = {1: 4e-5, 2: 4e-4, 3: 4e-4}
_LINE = np.linspace(-REACH, REACH, 25)[None]
_SCAN = np.array([[-REACH, -5, -2, 0, 2, 4, 6, 9, REACH]])
_ROOT_TWO_PI = math.sqrt(2 * math.pi)
# In radians. An odd angle about the diagonal, so that no kink of the boundary runs along the grid.
_GRID_ANGLE = 0.35


def _axes_of_three() -> Array:
    across = np.array([[1, 1], [-1, 1], [0, -2]]) / np.sqrt([2, 6])
    cos, sin = math.cos(_GRID_ANGLE), math.sin(_GRID_ANGLE)
    turn = np.array([[cos, -sin], [sin, cos]])
    return np.column_stack([np.full(3, 3**-0.5), across @ turn])


# Rows are variables. The first column is the diagonal, and the others lie across it.
AXES = {2: np.array([[1, 1], [1, -1]]) / math.sqrt(2), 3: _axes_of_three()}
# By the number of variables: the relative error to reach, and the spacing at which to give up.
_TOLERANCE = {2: 3e-4, 3: 5e-4}
_FINEST = {2: 2.0**-10, 3: 2.0**-5}
# The first grid's spacing, and the widest that is trusted: two coarser grids can agree by chance.
_FIRST_SPACING, _WIDEST_TRUSTED = 2.0, 0.5
# Near q = 1 the tolerance is relative to 1 − q, down to this.
_LEAST_RELIABILITY = 0.01
# A node keeps its interpolated depth if that risks less than this share of the allowed error.
_NODE_SHARE = 1e-3
# Halving the spacing cuts the error of a cubic by 16 where the boundary is smooth. Only 4 is counted on.
_SMOOTH_GAIN, _ASSUMED_GAIN = 16, 4
# Across a plane, the errors along a kink largely cancel.
_KINK_CANCELLATION = {2: 1, 3: 20}
# A call of the margin costs about as much as this many more points in it.
SPARE_POINTS = 2400
# Up to this many lines, all those of the first three grids are solved in one search.
_FEW_LINES = 400
_ROWS_AT_ONCE = {2: 1024, 3: 48}


def density(x: Array) -> Array:
    """φ(x), the standard normal density."""
    return np.exp(-0.5 * x * x) / _ROOT_TWO_PI


def probability_beyond(event: Event) -> Estimate:
    """The failure probability of a monotone event in up to three variables."""
    count = len(event.variables)
    if count == 0:
        return Estimate((event.margin([])[:, 0] < 0).astype(float))
    if count == 1:
        critical = first_failure(
            lambda z, rows: event.take(rows).margin([z]), _LINE, ROOT_TOLERANCE, kink_tolerance=_AT_A_KINK[1]
        )
        found = np.abs(critical) < REACH
        return Estimate(np.where(found, ndtr(-critical), critical < 0), found * density(critical) * _AT_A_KINK[1])
    rows, step = np.arange(event.size), _ROWS_AT_ONCE[count]
    parts = [_integrate(event.take(rows[start : start + step])) for start in range(0, event.size, step)]
    probability, error = np.concatenate(parts, axis=1)
    return Estimate(np.where(probability > SMALLEST, np.minimum(probability, 1.0), 0.0), error)


def depths(event: Event, axes: Array, rows: Rows, across: Array, scan: Array = _SCAN) -> Array:
    """The boundary's depth in each of `rows`, over the points `across`, shaped (len(axes[0]) − 1, rows)."""
    lines, offsets = event.take(rows), axes[:, 1:] @ across

    def margin(depth: Array, some: Rows | None) -> Array:
        starts = offsets if some is None else offsets[:, some]
        # Built transposed, so that the long axis is the contiguous one.
        return lines.take(some).margin((starts[:, None, :] + axes[:, :1, None] * depth.T).swapaxes(1, 2))

    return first_failure(
        margin, scan, ROOT_TOLERANCE, spare_points=SPARE_POINTS, kink_tolerance=_AT_A_KINK[axes.shape[1]]
    )


def _integrate(event: Event) -> Array:
    """Each row's probability and its error, shaped (2, rows), by the trapezoid rule on a grid halved until it settles.

    A new node's depth is interpolated, and solved for only where `depth_error`, the likely error of that, matters.
    """
    count = len(event.variables)
    axes, spacing, over_grid = AXES[count], _FIRST_SPACING, tuple(range(1, count))
    nodes = np.arange(-REACH, REACH + 1, spacing)
    rows, result = np.arange(event.size), np.zeros((2, event.size))
    refinement = 4 if event.size * (4 * nodes.size) ** (count - 1) <= _FEW_LINES else 1
    solved = _whole_grid(event, np.arange(-REACH, REACH + 0.1, spacing / refinement))
    depth = solved[:, ::refinement]
    depth_error = np.full(depth.shape, 1.0)
    weights = _weights(nodes, count)
    probability = (weights * ndtr(-depth)).sum(axis=over_grid)

    while rows.size:
        if spacing <= _FINEST[count]:
            raise UnsuitableError(f"the integral for {event.checks[0]} does not settle", "Use `probability: auto`.")
        spacing /= 2
        nodes = np.linspace(-REACH, REACH, 2 * nodes.size - 1)
        weights = _weights(nodes, count)
        depth, depth_error, new = _halve(depth, depth_error)
        allowed = _TOLERANCE[count] * (
            np.minimum(probability, np.maximum(1 - probability, _LEAST_RELIABILITY)) + SMALLEST
        )
        node_error = weights * density(np.maximum(np.abs(depth) - depth_error, 0)) * depth_error
        needed = new & (node_error > _NODE_SHARE * np.expand_dims(allowed, over_grid))
        where = np.nonzero(needed)
        guess = depth[where]
        near = np.maximum(depth_error[where] / _SMOOTH_GAIN, 0.45 * ROOT_TOLERANCE)
        depth_error = depth_error * new / _ASSUMED_GAIN
        if nodes.size <= solved.shape[1]:
            depth[where] = solved[:, :: round(spacing * refinement / 2)][where]
        elif guess.size:
            # The root is sought first just about the guess, and then as far off as the boundary's slope allows.
            far = np.full_like(near, 4 * spacing)
            near = np.minimum(near, far)
            scan = np.clip(guess[:, None] + np.array([-far, -near, near, far]).T, -REACH, REACH)
            depth[where] = depths(event, axes, rows[where[0]], nodes[np.array(where[1:])], scan)
        depth_error[where] = np.abs(depth[where] - guess)

        previous, probability = probability, (weights * ndtr(-depth)).sum(axis=over_grid)
        # How far the interpolation was off bounds the error at a kink, and never vanishes by chance.
        kink_error = (weights * density(depth) * depth_error).sum(axis=over_grid) / _KINK_CANCELLATION[count]
        error = np.maximum(np.abs(probability - previous), kink_error)
        result[:, rows] = probability, error
        unsettled = (error > allowed) | (spacing > _WIDEST_TRUSTED)
        rows, depth, depth_error, probability = (each[unsettled] for each in (rows, depth, depth_error, probability))
    return result


def _whole_grid(event: Event, nodes: Array) -> Array:
    """The depth at every node of the grid, for each row."""
    count = len(event.variables)
    shape = (event.size, *[nodes.size] * (count - 1))
    places = np.indices(shape).reshape(count, -1)
    return depths(event, AXES[count], places[0], nodes[places[1:]]).reshape(shape)


def _weights(nodes: Array, count: int) -> Array:
    """The trapezoid rule's weights under the normal density, across the diagonal of `count` variables."""
    line = density(nodes)
    line /= line.sum()
    return line if count == 2 else np.outer(line, line)


def _halve(depth: Array, depth_error: Array) -> tuple[Array, Array, Mask]:
    """The depths on a grid twice as fine, by cubics; their likely errors; and which nodes are new."""
    for axis in range(1, depth.ndim):
        coarse, coarse_error = depth.swapaxes(axis, -1), depth_error.swapaxes(axis, -1)
        depth = np.empty((*coarse.shape[:-1], 2 * coarse.shape[-1] - 1))
        sums = coarse[..., 1:] + coarse[..., :-1]
        depth[..., ::2], depth[..., 1::2] = coarse, sums / 2
        depth[..., 3:-3:2] += (sums[..., 1:-1] - coarse[..., 3:] - coarse[..., :-3]) / 16
        depth_error = np.empty_like(depth)
        depth_error[..., ::2], depth_error[..., 1::2] = (
            coarse_error,
            np.maximum(coarse_error[..., 1:], coarse_error[..., :-1]),
        )
        depth, depth_error = depth.swapaxes(axis, -1), depth_error.swapaxes(axis, -1)
    new = np.ones(depth.shape[1:], bool)
    new[(slice(None, None, 2),) * new.ndim] = False
    return np.clip(depth, -REACH, REACH), depth_error, new
