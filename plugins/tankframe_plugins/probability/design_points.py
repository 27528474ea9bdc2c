"""The design points of an event: the likeliest point of each way to fail, for all rows at once.

The search is the Hasofer–Lind–Rackwitz–Fiessler iteration, with its step halved whenever it does not come nearer.
It works on the boundary's depth along the diagonal, and not on the margin. The depth has a slope even where the margin
is flat or jumps, as under an intact coating or in a plate worn through.
"""

import numpy as np

from tankframe.api import Array
from tankframe_plugins.probability.lines import Space, bases_across

# In standard deviations: how far out along each variable a search starts.
_START = 5.0
# Of the finite differences. It is wide, since only the region of a design point matters, and kinks are common.
_STEP = 0.25
_ROOT_TOLERANCE = 0.02
_MOST_ITERATIONS = 10
# A search ends when its next move is shorter than this. The sampling that follows is wider.
_SETTLED_MOVE = 0.3
# Longer moves would leap from one way to fail to another, and leave the first unfound.
_LONGEST_MOVE = 2.0
_FIRST_GUESSES = np.array([-4.0, 0, 3, 6, 10, 15])
_ABOUT_GUESS = np.array([-1.0, 0, 1])


def design_points(space: Space) -> Array:
    """The points that the searches end at, shaped (rows, searches, variables). Several may find the same one.

    One search starts on the diagonal, and two out along each variable, to find the ways to fail that it
    drives, and those that do without it.
    In a set each check has its own search too, so that no check hides behind the others.
    """
    axes, event = np.eye(space.monotone.size), space.event
    origin = np.zeros((1, len(axes)))
    points = [_search(space, np.vstack([origin, _START * axes, -_START * axes]))]
    if len(event.checks) > 1:
        points += [_search(space.of_event(event.only([check])), origin) for check in event.checks if check.depends_on]
    return np.concatenate(points, axis=1)


def _search(space: Space, starts: Array) -> Array:
    """Minimise |w|² + max(depth(w), 0)² over the points w across the diagonal, from each start in each row."""
    diagonal, size = space.diagonal, space.event.size
    basis = bases_across(diagonal[None])[0]
    stencil = _STEP * np.vstack([np.zeros(basis.shape[1]), np.eye(basis.shape[1])])
    rows, trial = np.repeat(np.arange(size), len(starts)), np.tile(starts @ basis, (size, 1))
    best, move = trial.copy(), np.zeros_like(trial)
    best_depth, least = np.zeros(rows.size), np.full(rows.size, np.inf)
    active, guesses = np.arange(rows.size), np.tile(_FIRST_GUESSES, (rows.size, 1))

    for _ in range(_MOST_ITERATIONS):
        origins = basis @ (trial[:, None, :] + stencil).reshape(active.size * len(stencil), -1).T
        depths = space.depths(
            np.repeat(rows[active], len(stencil)),
            origins,
            np.broadcast_to(diagonal[:, None], origins.shape),
            np.repeat(guesses, len(stencil), axis=0),
            _ROOT_TOLERANCE,
        ).reshape(active.size, -1)
        depth, slope = depths[:, 0], (depths[:, 1:] - depths[:, :1]) / _STEP
        square = (trial * trial).sum(axis=1) + np.maximum(depth, 0) ** 2
        nearer = square < least[active]
        # The nearest point of the plane that touches the boundary.
        intercept = np.maximum(depth - (slope * trial).sum(axis=1), 0)
        target = -slope * (intercept / (1 + (slope * slope).sum(axis=1)))[:, None]
        step = target - trial
        step *= _LONGEST_MOVE / np.maximum(np.linalg.norm(step, axis=1, keepdims=True), _LONGEST_MOVE)
        move[active] = np.where(nearer[:, None], step, move[active] / 2)
        improved = active[nearer]
        best[improved], best_depth[improved], least[improved] = trial[nearer], depth[nearer], square[nearer]

        active = active[np.linalg.norm(move[active], axis=1) > _SETTLED_MOVE]
        if not active.size:
            break
        trial, guesses = best[active] + move[active], best_depth[active, None] + _ABOUT_GUESS
    points = best @ basis.T + np.maximum(best_depth, 0)[:, None] * diagonal
    return np.asarray(points.reshape(size, len(starts), -1))
