"""Quasi-Monte Carlo points: randomly shifted rank-1 lattices, each of which holds the one of half its size.

On the smooth integrands of line sampling they need fewer points than scrambled Sobol sequences.
"""

from functools import cache, lru_cache

import numpy as np
from scipy.special import ndtri

from tankframe.api import Array

SHIFTS = 8
# The lattices' sizes are the powers of two in this range.
FEWEST_POINTS, MOST_POINTS = 2**6, 2**14
# The odd numbers tried for each component of the generating vector.
_CANDIDATES = 128
# Of each variable in the P₂ criterion. Below 1, even cover of pairs and triples counts for more than that of all.
_WEIGHT = 0.15


@lru_cache(maxsize=32)
def lattice_points(count: int, size: int, *, seed: int, odd_only: bool = False) -> Array:
    """`SHIFTS` copies of the lattice of `size` points, one after another, shaped (count, points).

    The first coordinate is uniform, and the others are normal. The odd points are those that a lattice of half the
    size lacks.
    """
    indices = np.arange(1, size, 2) if odd_only else np.arange(size)
    lattice = np.outer(_generating_vector(count), indices) / size
    shifts = np.random.default_rng(seed).random((count, SHIFTS, 1))
    points = ((lattice[:, None, :] + shifts) % 1).reshape(count, -1)
    return np.vstack([points[:1], ndtri(points[1:])])


@cache
def _generating_vector(count: int) -> tuple[int, ...]:
    """Built component by component. Each is the candidate with the least P₂ error, by its product over the sizes."""
    if count == 1:
        return (1,)
    chosen, indices = _generating_vector(count - 1), np.arange(MOST_POINTS)
    x = indices / MOST_POINTS
    kernel = 1 + _WEIGHT * 2 * np.pi**2 * (x * x - x + 1 / 6)
    so_far = kernel[np.outer(chosen, indices) % MOST_POINTS].prod(axis=0)
    strides = 2 ** np.arange((MOST_POINTS // FEWEST_POINTS).bit_length())

    def log_error(candidate: int) -> float:
        products = so_far * kernel[candidate * indices % MOST_POINTS]
        return float(np.log([products[::stride].mean() - 1 for stride in strides]).sum())

    candidates = 2 * np.random.default_rng(count).integers(MOST_POINTS // 2, size=_CANDIDATES) + 1
    return (*chosen, min(candidates.tolist(), key=log_error))
