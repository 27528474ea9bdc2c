"""Seeded sampling with a confidence interval, and importance sampling in the tail. Any margin will do."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from attrs import frozen

from tankframe.api import Array, Estimate, Event, Mask, ProbabilityMethod, UnsuitableError, hookimpl, quantity
from tankframe_plugins.probability.lines import mixing_of
from tankframe_plugins.probability.mixture import Mixture

# Samples to find and fit the failures with, and samples between two tests of convergence.
PILOT = 2048
BATCH = 8192
# In standard deviations.
REACH = 12.0
# Below this a probability is not refined further. Its interval is stated all the same.
NEGLIGIBLE = 1e-13
# Where this share of the pilot fails, importance sampling gains nothing.
_COMMON_FAILURE = 0.2
# Random rays that search for failures: those for one variable, those added by each further one, and the most.
_FEWEST_RAYS, _RAYS_PER_VARIABLE, _MOST_RAYS = 16, 48, 400
_POINTS_PER_RAY = 24


class NotConvergedError(UnsuitableError):
    """The samples ran out before the variation was reached."""


@lru_cache(maxsize=128)
def _normals(seed: int, count: int, batch: int) -> Array:
    """Every row and check gets the same draws, so curves are smooth and no row depends on its neighbours."""
    return np.random.default_rng([seed, batch]).standard_normal((count, BATCH))


@lru_cache(maxsize=16)
def _ray_points(seed: int, count: int) -> Array:
    """Points along rays from the origin, half of them where every variable is worse than its median."""
    generator = np.random.default_rng([seed, count, 0])
    rays = min(_FEWEST_RAYS + _RAYS_PER_VARIABLE * (count - 1), _MOST_RAYS)
    scattered = generator.standard_normal((count, rays))
    axes = np.hstack([np.eye(count), np.ones((count, 1))])
    directions = np.hstack([axes, -axes, scattered, np.abs(scattered)])
    directions /= np.linalg.norm(directions, axis=0)
    steps = np.arange(0, 1, 1 / _POINTS_PER_RAY) + generator.uniform(0, 1 / _POINTS_PER_RAY, (directions.shape[1], 1))
    # Evenly spaced near the origin, and sparser out to twice the reach.
    radii = REACH * steps * (1 + steps**4)
    return np.asarray(directions[:, :, None] * radii).reshape(count, -1)


@frozen(eq=False)
class _Row:
    """One row of an event, over independent variables. `mixing` turns them into the correlated ones."""

    event: Event
    mixing: Array | None
    seed: int

    def fails(self, points: Array) -> Mask:
        z = points if self.mixing is None else self.mixing @ points
        return np.asarray(self.event.margin(z[:, None, :])[0] < 0)

    def estimate(self, variation: float, max_samples: int) -> tuple[float, float]:
        """The probability, and the half-width of its 95 % interval."""
        count, generator = len(self.event.variables), np.random.default_rng(self.seed)
        normals = _normals(self.seed, count, 0)
        pilot = normals[:, :PILOT]
        failed = self.fails(pilot)
        mixture = Mixture.plain(count)
        if failed.mean() < _COMMON_FAILURE:
            on_rays = _ray_points(self.seed, count)
            failures = np.hstack([pilot[:, failed], on_rays[:, self.fails(on_rays)]])
            if failures.size:
                mixture = (
                    Mixture.around(failures).fitted(self.fails, normals[:, PILOT : 2 * PILOT], generator).defensive()
                )
            elif self.event.monotone:
                return 0.0, 0.0

        total = squares = 0.0
        for batch in range(1, max(max_samples // BATCH, 1) + 1):
            points = mixture.draw(_normals(self.seed, count, batch), generator)
            weights = 1 / mixture.densities(points.compress(self.fails(points), axis=1)).sum(axis=0)
            total, squares, size = total + weights.sum(), squares + weights @ weights, batch * BATCH
            mean = total / size
            deviation = np.sqrt(max(squares / size - mean * mean, 0.0) / size)
            if mixture.shares.size == 1 and mean in (0, 1):
                # No sample differs from the rest: the rule of three bounds what was missed.
                return mean, 3 / size
            if mean and (deviation <= variation * mean or mean + 10 * deviation < NEGLIGIBLE):
                return min(mean, 1.0), 1.96 * deviation
        raise NotConvergedError(
            f"{size:,} samples do not bring {self.event.checks[0]} to a coefficient of variation of {variation:g}",
            "Raise `max_samples` or `variation`.",
        )


def sampling(event: Event, *, seed: int, variation: float, max_samples: int) -> Estimate:
    """The failure probability by importance sampling, from a mixture of normals fitted by cross-entropy.

    Parameters
    ----------
    event : Event
        The failure of any of its checks, in each row of clocks.
    seed : int
        Results repeat with it.
    variation : float
        The coefficient of variation at which a row is done.
    max_samples : int
        For one row. If they are not enough, it raises `NotConvergedError`.

    Returns
    -------
    Estimate
        Each row's probability, and the half-width of its 95 % interval.
    """
    count = len(event.variables)
    probability, error = np.zeros((2, event.size))
    undecided = np.ones(event.size, bool)
    if event.monotone or not count:
        # If the best corner fails or the worst holds, all between does the same.
        best, worst = (event.margin(np.tile([-REACH, REACH], (count, 1, 1)))[:, end] < 0 for end in (0, -1))
        probability[best], undecided = 1.0, worst & ~best
    mixing = mixing_of(event)
    for row in np.flatnonzero(undecided):
        probability[row], error[row] = _Row(event.take(np.array([row])), mixing, seed).estimate(variation, max_samples)
    return Estimate(probability, error)


@hookimpl
def tankframe_probability() -> Iterator[ProbabilityMethod]:
    yield ProbabilityMethod(
        name="sampling",
        label="importance sampling",
        summary="Seeded importance sampling with a 95 % interval, for any margin and any set.",
        source="Cross-entropy importance sampling; not in the papers",
        function=sampling,
        options={
            "seed": {"description": "Results repeat with it.", "type": "integer", "minimum": 0, "default": 0},
            "variation": quantity("The coefficient of variation to reach.", default=0.01, minimum=1e-4, maximum=0.1),
            "max_samples": {
                "description": "For one probability. If they are not enough, the run stops and says so.",
                "type": "integer",
                "minimum": BATCH,
                "maximum": 10**9,
                "default": 5_000_000,
            },
        },
    )
