"""The formulas for a course's allowable stress and for the thickness that it needs.

Lengths are in mm. A course's `slope` is its `thickness_per_head`.
"""

from collections.abc import Sequence

import numpy as np

from tankframe.api import Array, Element
from tankframe_plugins.codes.api653.units import FOOT, INCH, PSI

# The passes shrink the error about tenfold each.
_PASSES = 30


def allowable_stress(yield_strength: float, tensile_strength: float, yield_share: float, tensile_share: float) -> float:
    """The allowable stress of a welded course, as S = min(0.80·Y, 0.429·T) in the two lowest.

    Parameters
    ----------
    yield_strength, tensile_strength : float
        Y and T, in MPa.
    yield_share, tensile_share : float
        The code's shares of them, which differ for the upper courses and for a hydrotest.

    Returns
    -------
    float
        S, in MPa.

    References
    ----------
    API 653, Table 4-1 of the 2003 edition, from secondary sources.
    """
    return float(min(yield_share * yield_strength, tensile_share * tensile_strength))


def thickness_per_head(diameter: float, gravity: float, stress: float, coefficient: float) -> float:
    """2.6·D·G/(S·E), in ft and psi. The one-foot method's t_min is this times the head H − 1 ft.

    Parameters
    ----------
    diameter : float
        D, in mm.
    gravity : float
        G, the liquid's specific gravity.
    stress : float
        S·E, the allowable stress times the joint efficiency, in MPa.
    coefficient : float
        The formula's 2.6.

    Returns
    -------
    float
        The thickness needed, in mm for each mm of head.

    References
    ----------
    API 653, from inspection reports and secondary sources.
    """
    return float(coefficient * diameter * gravity * INCH / FOOT**2 / (stress / PSI))


def within_range(first: Element, slope: float, fill: Array | float) -> Array:
    """Whether the variable design point applies: √(6·D·t1)/H ≤ 2, in inches over feet."""
    return np.asarray(np.sqrt(first.radius * _first_course(first, slope, np.asarray(fill))) / INCH <= 2 * fill / FOOT)


def variable_point(courses: Sequence[Element], slopes: Sequence[float], fill: Array) -> list[Array]:
    """The thickness that each course needs by the variable design point method.

    Outside the method's range, each course carries its whole head. That is our choice.

    Parameters
    ----------
    courses : sequence of Element
        From the bottom up.
    slopes : sequence of float
        Each course's `thickness_per_head`.
    fill : Array
        Fill heights, in mm.

    Returns
    -------
    list of Array
        By course, the thickness in mm at each fill.

    References
    ----------
    API 650's variable design point method; course 1 is checked against its Annex K, as an open program quotes it.
    """
    heads = [np.maximum(fill - course.elevation, 1e-9) for course in courses]
    needed = [_first_course(courses[0], slopes[0], heads[0])]
    for course, slope, head in zip(courses[1:], slopes[1:], heads[1:], strict=True):
        own = _upper_course(course.radius, slope, head, needed[-1])
        if course.course == 2:
            # A low first course passes the bottom's restraint, and its own thickness, on to the second.
            ratio = courses[0].height / np.sqrt(course.radius * needed[0])
            own = own + (needed[0] - own) * np.clip(2.1 - ratio / 1.25, 0, 1)
        needed.append(own)
    applies = within_range(courses[0], slopes[0], heads[0])
    return [np.where(applies, each, slope * head) for each, slope, head in zip(needed, slopes, heads, strict=True)]


def _first_course(course: Element, slope: float, head: Array) -> Array:
    """(1.06 − (0.463·D/H)·√(H·G/S))·2.6·H·D·G/S, and no more than by the one-foot method."""
    diameter, feet = 2 * course.radius / FOOT, np.maximum(head, 1e-9) / FOOT
    gravity_over_stress = slope * FOOT / INCH / (2.6 * diameter)
    factor = 1.06 - 0.463 * diameter / feet * np.sqrt(feet * gravity_over_stress)
    # The formula turns negative far outside its range, which must not look like a thin plate within it.
    return np.where((factor > 0) & (head > FOOT), slope * np.minimum(factor * head, head - FOOT), slope * head)


def _upper_course(radius: float, slope: float, head: Array, below: Array) -> Array:
    """The thickness for the head at the design point x, which itself depends on that thickness."""
    thickness = slope * np.maximum(head - FOOT, head / 100)
    for _ in range(_PASSES):
        # A course that needs more than the one below gets no help from it.
        k = np.maximum(below / thickness, 1.0)
        c = np.sqrt(k) * (k - 1) / (1 + k**1.5)
        bending_length = np.sqrt(radius * thickness)
        x = np.minimum(np.minimum(0.61 * bending_length + 0.32 * c * head, c * head), 1.22 * bending_length)
        thickness = np.maximum(slope * (head - x), 1e-15)
    return thickness
