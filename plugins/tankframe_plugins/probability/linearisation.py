"""A test of whether a margin linearised at the means understates its probability of failure.

The true margin is probed along a fan of directions, at points that the linearised margin takes to be safe, and that
are likely enough to matter. A failure there proves the fault. None proves nothing, but the test costs just one call.
"""

from functools import lru_cache
from itertools import permutations

import numpy as np
from scipy.special import ndtr, ndtri

from tankframe.api import Array, Event, Mask, UnsuitableError

# A failure less likely than this is not looked for.
_NEGLIGIBLE = 1e-6
# The share of the stated probability that must be missing for a warning.
_MISSING_SHARE = 0.2
# If the margin is flat in a variable, an answer this many times too low is refused.
_MEANINGLESS_RATIO = 100

_FIX = "Use `probability: auto`."


def linearisation_warnings(event: Event, index: Array, slopes: Array) -> tuple[str, ...]:
    """The warnings for a linearised margin with this `index` and these `slopes`, shaped (rows, variables).

    Raises if the linearisation says nothing about the risk, as under a coating that is intact at its mean life.
    """
    if not event.variables:
        return ()
    understated = _understated(event, index, slopes, _MISSING_SHARE)
    rows = np.flatnonzero(understated & (slopes == 0).any(axis=1))
    if rows.size:
        rows = rows[_understated(event.take(rows), index[rows], slopes[rows], _MEANINGLESS_RATIO)]
    if rows.size:
        flat = ", ".join(name for name, slope in zip(event.variables, slopes[rows[0]], strict=True) if slope == 0)
        raise UnsuitableError(
            f"'normal-index' misses the risk of {event.checks[0]}, whose margin is flat in {flat} at the mean values",
            _FIX,
        )
    if event.skewed:
        return (f"'normal-index' takes skewed laws as normal, which understates the risk. {_FIX}",)
    if understated.any():
        name = event.checks[0].limit_state
        return (f"'normal-index' understates the risk of '{name}', whose margin bends or has several branches. {_FIX}",)
    return ()


def _understated(event: Event, index: Array, slopes: Array, missing_share: float) -> Mask:
    """The rows with a failure that suggests at least `missing_share` of their probability is missing."""
    probability = ndtr(-index)
    missing = np.maximum(missing_share * probability, _NEGLIGIBLE)
    # Another branch at `radius` would add the missing probability. So would this one, if it were at `nearer_index`.
    radius, nearer_index = -ndtri(np.minimum(missing, 0.5)), -ndtri(np.minimum(probability + missing, 0.5))
    fan = _fan(tuple(name in event.monotone_variables for name in event.variables))
    with np.errstate(all="ignore"):
        cosines = np.nan_to_num(-slopes / np.linalg.norm(slopes, axis=1, keepdims=True)) @ fan
        distances = np.where(cosines > 0, np.minimum(nearer_index[:, None] / cosines, radius[:, None]), radius[:, None])
    return np.asarray((event.margin(fan[:, None, :] * distances) < 0).any(axis=1) & (nearer_index > 0))


@lru_cache(maxsize=64)
def _fan(monotone: tuple[bool, ...]) -> Array:
    """Unit vectors, shaped (variables, directions): along each variable, each two, all, and all but one.

    Variables that are not monotone are tried the other way too.
    """
    axes = np.eye(len(monotone))
    pairs = [axes[one] + weight * axes[other] for one, other in permutations(range(len(axes)), 2) for weight in (1, 2)]
    fan = np.vstack([axes, *pairs, np.ones(len(axes)), 1 - axes])
    fan = np.vstack([fan, fan * np.where(monotone, 1, -1)])
    fan = np.unique(fan[fan.any(axis=1)], axis=0)
    return np.asarray(fan.T / np.linalg.norm(fan, axis=1))
