"""A rate's posterior on a grid, accurate far into both tails."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from attrs import frozen
from scipy.special import ndtri

from tankframe.api import Array, Distribution

NODES = 1201
# In mm/yr: the end of the flat prior that stands in where the study's rate is absent or refuted.
FASTEST = 40.0
# The log-density at twelve standard deviations, and a little more.
_DEPTH = 76.0


# Most surveys and elements ask for the same grids, and some laws' quantiles are slow.
@lru_cache(maxsize=64)
def _grid(prior: Distribution | None, low: float, high: float) -> tuple[Array, Array]:
    nodes = np.linspace(low, high, NODES)
    rates = np.maximum(prior.at(nodes), 0.0) if prior else nodes
    rates.flags.writeable = False
    return nodes, rates


@frozen(eq=False)
class Posterior:
    """Rising `rates`, and `weights` that add up to one."""

    rates: Array
    weights: Array

    @classmethod
    def of(cls, prior: Distribution | None, log_likelihood: Callable[[Array], Array]) -> "Posterior":
        """The grid, over the prior's z or else over the rate itself, closes in on where the posterior lies."""
        if prior and prior.sd == 0:
            return cls(np.array([prior.mean]), np.ones(1))
        low, high = (-14.0, 14.0) if prior else (0.0, FASTEST)
        for _ in range(8):
            nodes, rates = _grid(prior, low, high)
            density = log_likelihood(rates) - (nodes * nodes / 2 if prior else 0.0)
            first, last = np.flatnonzero(density >= density.max() - _DEPTH)[[0, -1]]
            if last - first > NODES / 2:
                break
            low, high = nodes[max(first - 1, 0)], nodes[min(last + 1, NODES - 1)]
        weights = np.exp(np.maximum(density - density.max(), -2 * _DEPTH))
        weights[[0, -1]] /= 2
        return cls(rates, weights / weights.sum())

    @property
    def mean(self) -> float:
        return float(self.weights @ self.rates)

    @property
    def sd(self) -> float:
        return float(np.sqrt(self.weights @ (self.rates - self.mean) ** 2))

    @property
    def is_informed(self) -> bool:
        """Whether more is known than the flat prior says."""
        return self.sd < FASTEST / 20

    def distribution(self) -> Distribution:
        if self.rates[0] == self.rates[-1]:
            return Distribution(float(self.rates[0]))
        density = self.weights.copy()
        density[[0, -1]] *= 2
        cells = (density[1:] + density[:-1]) / 2
        # Each tail is summed from its own end, so that neither is lost beside 1.
        below, above = np.append(0, np.cumsum(cells)), np.append(np.cumsum(cells[::-1])[::-1], 0)
        z = np.where(below < above, ndtri(np.clip(below, 1e-80, 1)), -ndtri(np.clip(above, 1e-80, 1)))
        return Distribution(self.mean, self.sd, "table", quantiles=np.interp(np.linspace(-12, 12, 961), z, self.rates))
