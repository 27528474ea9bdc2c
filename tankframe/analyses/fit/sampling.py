"""A posterior in a few dimensions, by sequential Monte Carlo. The draws are seeded, so results repeat.

Points from the prior are weighted by a rising power of the likelihood. After each rise they are drawn again by those
weights, and moved by Metropolis steps of the preconditioned Crank-Nicolson kind.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from tankframe.kernel.arrays import Array

_POINTS = 256
# The power rises as far as leaves the weighted points worth this share of their number.
_WORTH = 0.4
# After a rise, and then at the full power: how far the points are to move, in fresh draws; and the most steps for that.
_AFTER_RISE, _AT_END = (0.4, 8), (4.0, 60)
# Points that have moved less than this at the end have not converged.
_LEAST_MOVED = 0.25
_ACCEPTANCE = 0.3


class _Points:
    def __init__(self, log_likelihood: Callable[[Array], Array], dimensions: int) -> None:
        self._generator, self._log_likelihood = np.random.default_rng(0), log_likelihood
        self.points = self._generator.standard_normal((_POINTS, dimensions))
        self.power, self.moved, self._stride, self._logs = 0.0, 0.0, 1.0, self._asked(self.points)

    def _asked(self, points: Array) -> Array:
        return np.maximum(np.nan_to_num(self._log_likelihood(points), nan=-1e12), -1e12)

    def rise(self) -> None:
        by = 1 - self.power
        while (
            weights := np.exp(by * (self._logs - self._logs.max()))
        ).sum() ** 2 < _WORTH * _POINTS * weights @ weights:
            by *= 0.85
        kept = np.searchsorted(np.cumsum(weights), weights.sum() * (np.arange(_POINTS) + 0.5) / _POINTS)
        self.points, self._logs, self.power = self.points[kept], self._logs[kept], min(self.power + by + 1e-15, 1.0)

    def moves(self, distance: float, most: int) -> Iterator[Array]:
        """The points after each step. A stride of 1 proposes a fresh draw of the normal law that fits them."""
        self.moved = 0.0
        for _ in range(most):
            # A law that is too narrow would leave the farthest points where they are.
            mean, covariance = self.points.mean(axis=0), 1.2 * np.cov(self.points.T)
            root = np.linalg.cholesky(covariance + 1e-12 * np.eye(mean.size))
            old = np.linalg.solve(root, (self.points - mean).T).T
            new = math.sqrt(1 - self._stride**2) * old + self._stride * self._generator.standard_normal(old.shape)
            points = mean + new @ root.T
            logs = self._asked(points)
            gain = self.power * (logs - self._logs) + (new**2 - old**2 + self.points**2 - points**2).sum(axis=1) / 2
            is_taken = gain > -self._generator.exponential(size=_POINTS)
            self.points, self._logs = (
                np.where(is_taken[:, None], points, self.points),
                np.where(is_taken, logs, self._logs),
            )
            self.moved += is_taken.mean() * self._stride**2
            self._stride = min(self._stride * math.exp(2 * (is_taken.mean() - _ACCEPTANCE)), 1.0)
            yield self.points
            if self.moved >= distance:
                return


def posterior(log_likelihood: Callable[[Array], Array], dimensions: int) -> Array | None:
    """A row for each draw, with a standard normal prior in each dimension. None if they do not converge."""
    points = _Points(log_likelihood, dimensions)
    while points.power < 1:
        points.rise()
        list(points.moves(*_AFTER_RISE))
    drawn = np.vstack(list(points.moves(*_AT_END)))
    return drawn if points.moved >= _LEAST_MOVED else None
