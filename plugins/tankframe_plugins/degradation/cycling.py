"""What filling and emptying do to a shell element."""

import numpy as np

from tankframe.api import Array, Clocks, Element


def stress_range(element: Element) -> Array:
    """The range of hoop stress between empty and full: Δσ = (p − overpressure)·r/δ0.

    Parameters
    ----------
    element : Element
        The plate, with its design thickness δ0.

    Returns
    -------
    Array
        In MPa; zero off the shell.
    """
    return np.asarray(element.product_pressure * element.radius / element.thickness)


def cycles_endured(element: Element, clocks: Clocks) -> Array:
    """The cycles since its cracks were last reset."""
    return element.cycles_per_year * clocks.crack_age
