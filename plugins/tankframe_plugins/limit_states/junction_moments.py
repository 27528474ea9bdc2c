"""The bending moment M0 at the foot of the wall, in N·mm/mm. The papers give no formula for it."""

from functools import lru_cache

import numpy as np
from attrs import frozen

from tankframe.api import Array

POISSON = 0.3


@frozen
class Foot:
    """The wall at its foot: mm, MPa and, for the product's `unit_weight`, N/mm³."""

    radius: float
    pressure: float
    unit_weight: float
    elastic_modulus: float


@frozen
class Bed:
    """The soil's `modulus` in N/mm³, the bottom's `overhang` in mm, and the wall's `line_load` in N/mm."""

    modulus: float
    overhang: float
    line_load: float


def _decay(foot: Foot, thickness: Array) -> Array:
    """β = (3(1 − μ²))^¼/√(r·δ), in 1/mm."""
    return np.asarray((3 * (1 - POISSON**2)) ** 0.25 / np.sqrt(foot.radius * thickness))


def clamped_moment(foot: Foot, thickness: Array) -> Array:
    """The moment in a wall that is held rigidly: M0 = (p − γ/β)/(2β²), with β = (3(1 − μ²))^¼/√(r·δ).

    Parameters
    ----------
    foot : Foot
        The wall's radius, its pressure p and the product's unit weight γ.
    thickness : Array
        The wall's δ, in mm.

    Returns
    -------
    Array
        M0, in N·mm/mm.
    """
    decay = _decay(foot, thickness)
    return (foot.pressure - foot.unit_weight / decay) / (2 * decay * decay)


def elastic_moment(foot: Foot, bed: Bed, thickness: Array, bottom: Array) -> Array:
    """The moment at which the wall and the bottom, a strip on an elastic bed, rotate alike.

    It is their free rotation over the sum of their flexibilities. docs/methods.md writes it out.

    Parameters
    ----------
    foot : Foot
        The wall's radius, its pressure p and the product's unit weight γ.
    bed : Bed
        The soil, the overhang and the line load.
    thickness, bottom : Array
        Of the wall and of the bottom, in mm.

    Returns
    -------
    Array
        M0 with its sign, in N·mm/mm.
    """
    rigidity = foot.elastic_modulus / (12 * (1 - POISSON**2))
    wall_rigidity, bottom_rigidity = rigidity * thickness**3, rigidity * bottom**3
    decay, bottom_decay = _decay(foot, thickness), (bed.modulus / (4 * bottom_rigidity)) ** 0.25
    reach = bottom_decay * bed.overhang
    theta, zeta = np.exp(-reach) * np.cos(reach), np.exp(-reach) * np.sin(reach)
    plus, minus = theta + zeta, theta - zeta
    rotation = (
        (foot.pressure * decay - foot.unit_weight) * foot.radius**2 / (foot.elastic_modulus * thickness)
        - bed.line_load * theta**2 / (2 * bottom_decay**2 * bottom_rigidity)
        + foot.pressure * bottom_decay * (1 - plus * minus + 2 * theta * zeta) / (2 * bed.modulus)
    )
    wall_flexibility = 1 / (2 * decay * wall_rigidity)
    bottom_flexibility = (1 + plus**2 + 2 * theta**2) / (4 * bottom_decay * bottom_rigidity)
    return np.asarray(rotation / (wall_flexibility + bottom_flexibility))


def worst_elastic_moment(foot: Foot, bed: Bed, thickness: Array, unworn: Array, bottom: Array) -> Array:
    """|M0| on an elastic bed, raised to give the worst bending stress that the wall has met so far.

    Where the line load reverses the moment, thinning can relieve the stress; but a wall that has failed stays failed.

    Parameters
    ----------
    foot : Foot
        The wall's radius, its pressure p and the product's unit weight γ.
    bed : Bed
        The soil, the overhang and the line load.
    thickness, unworn : Array
        The wall's, today and before any wear, in mm.
    bottom : Array
        The bottom's thickness, in mm.

    Returns
    -------
    Array
        In N·mm/mm.
    """
    peak = np.vectorize(_peak_of_reversed_stress, otypes=[float], excluded=(0, 1))(foot, bed, bottom)
    stress = np.abs(elastic_moment(foot, bed, thickness, bottom)) / thickness**2
    passed = np.clip(peak, thickness, unworn)
    reversed_stress = -elastic_moment(foot, bed, passed, bottom) / passed**2
    return np.asarray(np.maximum(stress, reversed_stress) * thickness**2)


@lru_cache(maxsize=256)
def _peak_of_reversed_stress(foot: Foot, bed: Bed, bottom: float) -> float:
    thickness = np.geomspace(0.1, 300, 4000)
    return float(thickness[np.argmin(elastic_moment(foot, bed, thickness, np.asarray(bottom)) / thickness**2)])
