"""An importance sampling density: unit normals centred on the ways to fail, fitted by cross-entropy."""

from collections.abc import Callable

import numpy as np
from attrs import frozen

from tankframe.api import Array, Mask

MOST_CENTRES = 12
# Drawn from the true density, so that no weight exceeds its inverse and nothing is ruled out.
DEFENSIVE_SHARE = 0.05
# A failure whose squared distance exceeds the nearest one's by this is a million times less likely.
_NEGLIGIBLE_SQUARE = 28
# A centre accounts for the failures that lie at least this share as far out in its direction.
_COVERED_SHARE = 0.8
_MOST_ITERATIONS = 12
# In standard deviations: a move that ends the fit, and the distance within which two centres become one.
_SETTLED_MOVE, _MERGING_DISTANCE = 0.5, 0.4
# Spread evenly over the centres, in case the mass of one was underestimated.
_EVEN_SHARE = 0.15
# Keeps exp() from overflowing.
_LARGEST_EXPONENT = 600.0


@frozen(eq=False)
class Mixture:
    """`centres` is shaped (variables, components)."""

    centres: Array
    shares: Array

    @classmethod
    def plain(cls, count: int) -> "Mixture":
        """The true density of `count` variables: crude Monte Carlo."""
        return cls(np.zeros((count, 1)), np.ones(1))

    @classmethod
    def around(cls, failures: Array) -> "Mixture":
        """A centre at the nearest failure, then at the nearest that no centre yet accounts for, and so on."""
        squares = (failures * failures).sum(axis=0)
        near = np.flatnonzero(squares < (np.sqrt(squares.min() + _NEGLIGIBLE_SQUARE) + 0.5 * len(failures) ** 0.5) ** 2)
        left, centres = failures[:, near[np.argsort(squares[near])]], list[Array]()
        while left.size and len(centres) < MOST_CENTRES:
            centre = left[:, 0]
            centres.append(centre)
            left = left[:, centre @ left < _COVERED_SHARE * (centre @ centre)]
        return cls(np.array(centres).T, np.full(len(centres), 1 / len(centres)))

    def defensive(self) -> "Mixture":
        """The mixture with the true density as one more component."""
        origin = np.zeros((len(self.centres), 1))
        return Mixture(
            np.hstack([self.centres, origin]), np.append(self.shares * (1 - DEFENSIVE_SHARE), DEFENSIVE_SHARE)
        )

    def draw(self, normals: Array, generator: np.random.Generator) -> Array:
        return normals + np.repeat(self.centres, generator.multinomial(normals.shape[1], self.shares), axis=1)

    def densities(self, points: Array) -> Array:
        """Each component's density over the standard normal one, times its share: (components, points)."""
        offsets = np.log(self.shares) - 0.5 * (self.centres * self.centres).sum(axis=0)
        return np.asarray(np.exp(np.minimum(self.centres.T @ points + offsets[:, None], _LARGEST_EXPONENT)))

    def fitted(self, fails: Callable[[Array], Mask], normals: Array, generator: np.random.Generator) -> "Mixture":
        """Each centre moved to the mean of the failures near it, until none moves far."""
        mixture = self
        for _ in range(_MOST_ITERATIONS):
            points = mixture.draw(normals, generator)
            points = points[:, fails(points)]
            if not points.size:
                break
            densities = mixture.densities(points)
            total = densities.sum(axis=0)
            weights = densities / total * (total.min() / total)
            mass = weights.sum(axis=1)
            kept = mass > 0
            centres = points @ weights[kept].T / mass[kept]
            moved = np.abs(centres - mixture.centres[:, kept]).max(axis=0)
            shares = mass[kept] / mass.sum()
            mixture = _merged(centres, shares)
            if (moved * np.sqrt(shares)).max() < _SETTLED_MOVE:
                break
        return mixture


def _merged(centres: Array, shares: Array) -> Mixture:
    """Centres close together become one."""
    owner = (np.abs(centres[:, :, None] - centres[:, None, :]).max(axis=0) < _MERGING_DISTANCE).argmax(axis=0)
    members = (owner == np.unique(owner)[:, None]) * (shares + 1e-300)
    mass = members.sum(axis=1)
    return Mixture(centres @ members.T / mass, (1 - _EVEN_SHARE) * mass / mass.sum() + _EVEN_SHARE / mass.size)
