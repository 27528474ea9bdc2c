"""An importance sampling density: unit normals centred on the ways to fail, fitted by cross-entropy."""

from collections.abc import Callable

import numpy as np
from attrs import frozen

from tankframe.api import Array, Mask

MOST_CENTRES = 12
# Drawn from the true density, so that no weight exceeds its inverse and nothing is ruled out.
DEFENSIVE_SHARE = 0.05


@frozen(eq=False)
class Mixture:
    """`centres` is shaped (variables, components)."""

    centres: Array
    shares: Array

    @classmethod
    def plain(cls, count: int) -> "Mixture":
        return cls(np.zeros((count, 1)), np.ones(1))

    @classmethod
    def around(cls, failures: Array) -> "Mixture":
        """A centre at the nearest failure, then at the nearest that no centre yet accounts for, and so on."""
        squares = (failures * failures).sum(axis=0)
        # Farther than this, a failure is a million times less likely than the nearest.
        near = np.flatnonzero(squares < (np.sqrt(squares.min() + 28) + 0.5 * len(failures) ** 0.5) ** 2)
        left, centres = failures[:, near[np.argsort(squares[near])]], list[Array]()
        while left.size and len(centres) < MOST_CENTRES:
            centre = left[:, 0]
            centres.append(centre)
            left = left[:, centre @ left < 0.8 * (centre @ centre)]
        return cls(np.array(centres).T, np.full(len(centres), 1 / len(centres)))

    def defended(self) -> "Mixture":
        origin = np.zeros((len(self.centres), 1))
        return Mixture(
            np.hstack([self.centres, origin]), np.append(self.shares * (1 - DEFENSIVE_SHARE), DEFENSIVE_SHARE)
        )

    def draw(self, normals: Array, generator: np.random.Generator) -> Array:
        return normals + np.repeat(self.centres, generator.multinomial(normals.shape[1], self.shares), axis=1)

    def densities(self, points: Array) -> Array:
        """Each component's density over the standard normal one, times its share: (components, points)."""
        offsets = np.log(self.shares) - 0.5 * (self.centres * self.centres).sum(axis=0)
        return np.asarray(np.exp(np.minimum(self.centres.T @ points + offsets[:, None], 600.0)))

    def fitted(self, fails: Callable[[Array], Mask], normals: Array, generator: np.random.Generator) -> "Mixture":
        """Each centre moved to the mean of the failures that it answers for, until none moves far."""
        mixture = self
        for _ in range(12):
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
            if (moved * np.sqrt(shares)).max() < 0.5:
                break
        return mixture


def _merged(centres: Array, shares: Array) -> Mixture:
    """Centres close together become one. Each keeps a least share, in case its mass was underestimated."""
    owner = (np.abs(centres[:, :, None] - centres[:, None, :]).max(axis=0) < 0.4).argmax(axis=0)
    members = (owner == np.unique(owner)[:, None]) * (shares + 1e-300)
    mass = members.sum(axis=1)
    return Mixture(centres @ members.T / mass, 0.85 * mass / mass.sum() + 0.15 / mass.size)
