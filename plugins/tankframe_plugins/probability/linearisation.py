"""A test of whether a margin linearised at the means understates its probability of failure.

The true margin is probed along a fan of directions, at points that the linearised margin takes to be safe, and that
are likely enough to matter. A failure there proves the fault. None proves nothing, but the test costs just one call.
"""

from functools import lru_cache
from itertools import compress, permutations

import numpy as np
from scipy.special import ndtr, ndtri

from tankframe.api import Array, Event, Message, UnsuitableError, key_name, phrase, plugin_name

# A failure less likely than this is not looked for.
_NEGLIGIBLE = 1e-6
# The share of the stated probability that must be missing for a warning.
_MISSING_SHARE = 0.2
# If the margin is flat in a variable, an answer this many times too low is refused.
_MEANINGLESS_RATIO = 100
# Below this index the missing share would take q past a half, where no probe lies beyond the origin.
_LEAST_INDEX = float(-ndtri(0.5 / (1 + _MISSING_SHARE)))

_METHOD = key_name("'normal-index'", phrase("The reliability index"))
_BETTER = key_name("`probability: auto`", phrase("the most accurate method"))


def linearisation_warnings(event: Event, index: Array, slopes: Array) -> tuple[str, ...]:
    """The warnings for a linearised margin with this `index` and these `slopes`, shaped (rows, variables).

    Raises if the linearisation says nothing about the risk, as under a coating that is intact at its mean life.
    """
    if not event.variables:
        return ()
    understated = (event.margin(_probes(event, index, slopes, _MISSING_SHARE)) < 0).any(axis=1) & (index > _LEAST_INDEX)
    rows = np.flatnonzero(understated & (slopes == 0).any(axis=1))
    if rows.size:
        _refuse_if_flat(event.take(rows), index[rows], slopes[rows])
    if event.skewed:
        return (
            Message(
                "skewed-as-normal",
                "{method} takes skewed laws as normal, which understates the risk. Use {other}.",
                method=_METHOD,
                other=_BETTER,
            ),
        )
    if understated.any():
        warning = Message(
            "margin-not-linear",
            "{method} understates the risk of {limit_state}, whose margin bends or has several branches. Use {other}.",
            method=_METHOD,
            limit_state=plugin_name("limit_state", event.checks[0].limit_state),
            other=_BETTER,
        )
        return (warning,)
    return ()


def _refuse_if_flat(event: Event, index: Array, slopes: Array) -> None:
    """Raise if variables that have no slope at the means cause far more failures than the index allows for."""
    probes, flat = _probes(event, index, slopes, _MEANINGLESS_RATIO), slopes.T == 0
    caused = (event.margin(probes) < 0) & (event.margin(probes * ~flat[:, :, None]) >= 0)
    rows = np.flatnonzero(caused.any(axis=1))
    if rows.size:
        names = ", ".join(compress(event.variables, flat[:, rows[0]]))
        raise UnsuitableError(
            f"'normal-index' misses the risk of {event.checks[0]}, whose margin is flat in {names} at the mean values",
            "Use `probability: auto`.",
        )


def _probes(event: Event, index: Array, slopes: Array, missing_share: float) -> Array:
    """Points, shaped (variables, rows, directions), whose failure suggests that `missing_share` of q is missing."""
    probability = ndtr(-index)
    missing = np.maximum(missing_share * probability, _NEGLIGIBLE)
    # Another branch at `radius` would add the missing probability. So would this one, if it were at `nearer_index`.
    radius, nearer_index = -ndtri(np.minimum(missing, 0.5)), -ndtri(np.minimum(probability + missing, 0.5))
    fan = _fan(tuple(name in event.monotone_variables for name in event.variables))
    with np.errstate(all="ignore"):
        cosines = np.nan_to_num(-slopes / np.linalg.norm(slopes, axis=1, keepdims=True)) @ fan
        distances = np.where(cosines > 0, np.minimum(nearer_index[:, None] / cosines, radius[:, None]), radius[:, None])
    return np.asarray(fan[:, None, :] * distances)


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
