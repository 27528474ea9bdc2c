"""The first-order reliability method: q = Φ(−β), with β the distance to the nearest point of failure.

The search keeps to the boundary. It finds the boundary along a direction by a bracketed root, turns towards the
normal there, and takes only turns that come nearer. So it cannot diverge, as the usual iteration does where a rate is
cut off at zero or a plate is worn through.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr

from tankframe.api import (
    Array,
    Estimate,
    Event,
    Message,
    ProbabilityMethod,
    Rows,
    UnsuitableError,
    first_failure,
    hookimpl,
    key_name,
    phrase,
    plugin_name,
)

# Distances are in standard deviations. Φ(−β) underflows just beyond FARTHEST, and counts as 0 from NEGLIGIBLE_INDEX.
FARTHEST = 36.0
NEGLIGIBLE_INDEX = 12.0
_RADII = np.concatenate([np.arange(0, 12, 0.75), np.linspace(12, FARTHEST, 7)])[None]
# The line search: shares of the way from the present direction to the normal.
_TURNS = np.array([0.02, 0.15, 0.5, 1.0, 2.0])
_GRADIENT_STEP, _ROOT_TOLERANCE = 1e-5, 1e-6
_MOST_ITERATIONS, _LEAST_GAIN = 200, 1e-8
# A search ends if this many more gains like its last would leave the index negligible.
_GAINS_AHEAD = 1000


class _DesignPointSearch:
    """In rows where the median tank has failed, the sides are swapped, and it seeks the nearest safe point."""

    def __init__(self, event: Event) -> None:
        self.event, self.count = event, len(event.variables)
        self.side = np.where(event.margin(np.zeros((self.count, 1, 1)))[:, 0] < 0, -1.0, 1.0)

    def margin(self, rows: Rows, z: Array) -> Array:
        margin = self.event.take(rows).margin(z)
        return np.where(self.side[rows, None] > 0, margin, -margin - 1e-300)

    def normal(self, rows: Rows, points: Array) -> Array:
        """The unit vector down the margin at each point, shaped (variables, rows); zero where it is flat."""
        steps = _GRADIENT_STEP * np.hstack([-np.eye(self.count), np.eye(self.count)])
        margins = self.margin(rows, points[:, :, None] + steps[:, None, :])
        with np.errstate(invalid="ignore"):
            return _unit(np.nan_to_num(margins[:, : self.count] - margins[:, self.count :], posinf=0, neginf=0).T)

    def nearest(self, rows: Rows, directions: Array) -> tuple[Array, Array]:
        """The least distance to the boundary along directions shaped (variables, rows, tries), and its direction."""
        flat, repeated = directions.reshape(self.count, -1), np.repeat(rows, directions.shape[2])

        def along(radius: Array, some: Rows | None) -> Array:
            chosen = slice(None) if some is None else some
            return self.margin(repeated[chosen], flat[:, chosen, None] * radius)

        distances = first_failure(along, _RADII, _ROOT_TOLERANCE).reshape(rows.size, -1)
        return distances.min(axis=1), directions[:, np.arange(rows.size), distances.argmin(axis=1)]


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.maximum(np.sqrt((vectors * vectors).sum(axis=0)), 1e-300))


def form(event: Event) -> Estimate:
    """The first-order failure probability q = Φ(−β), where β is the distance to the nearest point of failure.

    Parameters
    ----------
    event : Event
        The failure of one check, in each row of clocks.

    Returns
    -------
    Estimate
        Each row's probability; and each variable's importance, its squared direction cosine at that point.

    References
    ----------
    The Hasofer–Lind reliability index.
    """
    search, rows = _DesignPointSearch(event), np.arange(event.size)
    if not search.count:
        return Estimate((search.side < 0).astype(float), importance={})
    starts = _unit(np.hstack([np.eye(search.count), np.ones((search.count, 1))]))
    starts = starts if event.monotone else np.hstack([starts, -starts])
    steepest_descent = search.normal(rows, np.zeros((search.count, event.size)))
    index, direction = search.nearest(rows, np.dstack([starts[:, None, :] * search.side[:, None], steepest_descent]))

    unconverged = np.flatnonzero(index < FARTHEST) if search.count > 1 else rows[:0]
    for _ in range(_MOST_ITERATIONS):
        if not unconverged.size:
            break
        now = direction[:, unconverged]
        normal = search.normal(unconverged, now * index[unconverged])
        nearer, turned = search.nearest(unconverged, _unit(now[:, :, None] + (normal - now)[:, :, None] * _TURNS))
        gain = index[unconverged] - nearer
        index[unconverged], direction[:, unconverged] = (
            np.minimum(nearer, index[unconverged]),
            np.where(gain > 0, turned, now),
        )
        unconverged = unconverged[(gain > _LEAST_GAIN) & (nearer < NEGLIGIBLE_INDEX + _GAINS_AHEAD * gain)]
    if unconverged.size:
        raise UnsuitableError(f"'form' does not converge on {event.checks[0]}", "Use `probability: auto`.")

    found = index < NEGLIGIBLE_INDEX
    shares = np.where(index > _ROOT_TOLERANCE, direction, steepest_descent) ** 2 * found
    caution = Message(
        "form-not-monotone",
        "{method} finds one design point, and {limit_state} or its wear is not declared monotone, "
        "so there may be others. Check with {other}.",
        method=key_name("'form'", phrase("The first-order method")),
        limit_state=plugin_name("limit_state", event.checks[0].limit_state),
        other=key_name("`probability: sampling`", phrase("importance sampling")),
    )
    return Estimate(
        ndtr(-search.side * np.where(found, index, np.inf)),
        importance=dict(zip(event.variables, shares, strict=True)),
        warnings=() if event.monotone else (caution,),
    )


@hookimpl
def tankframe_probability() -> Iterator[ProbabilityMethod]:
    yield ProbabilityMethod(
        name="form",
        label="first-order method",
        summary="The first-order method, for any number of variables, with importance factors.",
        source="The Hasofer–Lind reliability index; not in the papers",
        function=form,
        sets_by="exact",
    )
