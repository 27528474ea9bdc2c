"""The failure of any of several groups whose rates are joined by a Gaussian copula.

Each group's variables are √ρ·(common part) + √(1 − ρ)·(own part). Given the common parts, the groups are
independent, so only a double integral is left. It gives the overlap of the groups' failures, which is
taken from the sum of their own probabilities.
"""

import math

import numpy as np
from scipy.special import ndtr

from tankframe.api import Array, Estimate, Event, UnsuitableError
from tankframe_plugins.probability.boundary import AXES, REACH, density, depths

_KINDS = ("general", "local")
# The points across the diagonal at which each group's boundary is solved, 1/16 of a standard deviation apart.
_SOLVED = np.linspace(-REACH, REACH, 385)
# Above this, and short of 1, the own parts are too narrow for any grid that fits in memory.
_HIGHEST_CORRELATION = 0.999
# The grid of the common parts, in standard deviations.
_COMMON_REACH, _WIDEST_SPACING = 9, 0.25


def correlated_union(parts: list[Event], own: list[Estimate], correlation: float) -> Estimate:
    """The probability that any of several correlated groups fails: Σq, less their overlap.

    Parameters
    ----------
    parts : list of Event
        One for each group. They share no variable.
    own : list of Estimate
        Their own probabilities q.
    correlation : float
        ρ of the Gaussian copula.

    Returns
    -------
    Estimate
        Each row's probability and its error.
    """
    if _HIGHEST_CORRELATION < correlation < 1:
        raise UnsuitableError(
            "'exact' cannot resolve a correlation between 0.999 and 1", "Give 1, or use `probability: auto`."
        )
    boundaries = np.array([_boundary(part) for part in parts])
    overlap, coarse_overlap = (
        np.array([_overlap(boundaries[:, row], correlation, coarsening) for row in range(parts[0].size)])
        for coarsening in (1, 2)
    )
    singles = np.array([estimate.probability for estimate in own])
    probability = np.clip(singles.sum(axis=0) - overlap, singles.max(axis=0), 1.0)
    return Estimate(probability, np.abs(overlap - coarse_overlap) + sum(e.error for e in own if e.error is not None))


def _boundary(part: Event) -> Array:
    """The depth of the group's failure boundary over each of `_SOLVED`, shaped (rows, points)."""
    kinds = [name.rpartition(".")[2] for name in part.variables]
    if len(set(kinds)) < len(kinds) or not set(kinds) <= set(_KINDS):
        raise UnsuitableError(
            "with a correlation, 'exact' takes only each group's two rates, and here "
            f"{', '.join(part.variables)} act together",
            "Use `probability: auto`.",
        )
    rows, across = np.repeat(np.arange(part.size), _SOLVED.size), np.tile(_SOLVED, part.size)
    axes = AXES[2][[_KINDS.index(kind) for kind in kinds]]
    return depths(part, axes, rows, across[None]).reshape(part.size, -1)


def _overlap(boundaries: Array, correlation: float, coarsening: int) -> float:
    """Σ q − P(any fails), from each group's boundary, on grids `coarsening` times as wide as the finest."""
    solved, boundaries = _SOLVED[::coarsening], boundaries[:, ::coarsening]
    if correlation == 1:
        beyond = ndtr(-boundaries)
        return float((beyond.sum(axis=0) - beyond.max(axis=0)) @ density(solved) * (solved[1] - solved[0]))
    common, own = math.sqrt(correlation), math.sqrt(1 - correlation)
    spacing = min(_WIDEST_SPACING, 0.5 * own / common) * coarsening
    nodes = np.arange(-_COMMON_REACH, _COMMON_REACH + spacing / 2, spacing)
    fine = solved if own > solved[1] - solved[0] else np.arange(-REACH, REACH, own * coarsening / 2)
    own_weights = density((fine[:, None] - common * nodes) / own)
    own_weights /= own_weights.sum(axis=0)
    union, overlap = np.zeros((2, nodes.size, nodes.size))
    for boundary in boundaries:
        failing = ndtr((common * nodes[:, None] - np.interp(fine, solved, boundary)) / own) @ own_weights
        both = union * failing
        overlap, union = overlap + both, union + failing - both
    weights = density(nodes) * spacing
    return float(weights @ overlap @ weights)
