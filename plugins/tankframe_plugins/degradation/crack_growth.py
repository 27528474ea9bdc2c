"""Fatigue by the growth of a crack that is assumed to be there."""

from collections.abc import Iterator

import numpy as np

from tankframe.api import Array, Clocks, Element, FactorModel, Wear, hookimpl, quantity
from tankframe_plugins.degradation.cycling import cycles_endured, stress_range


def crack_growth(
    element: Element, clocks: Clocks, wear: Wear, *, initial_depth: float, c: float, m: float, geometry_factor: float
) -> Array:
    """The strength left as a crack grows from a0 to a. It is 0 once the crack has run away.

        da/dn = c·(Y·Δσ·√(π·a))ᵐ        f = √(a0/a)

    Parameters
    ----------
    element : Element
        The plate, with its design thickness δ0.
    clocks : Clocks
        Its `crack_age` gives the number of cycles n.
    wear : Wear
        Not used.
    initial_depth : float
        a0, in mm.
    c, m : float
        Paris's coefficient, for N and mm, and his exponent.
    geometry_factor : float
        Y.

    Returns
    -------
    Array
        The strength factor f, from 0 to 1; it is 1 off the shell.

    References
    ----------
    Paris's law. Its use here is our choice.
    """
    if element.group != "shell":
        return np.asarray(1.0)
    intensity = geometry_factor * stress_range(element) * np.sqrt(np.pi * initial_depth)
    growth = c * intensity**m / initial_depth * cycles_endured(element, clocks)
    if m == 2:
        return np.asarray(np.exp(-growth / 2))
    return np.asarray(np.maximum(1 - (m / 2 - 1) * growth, 0.0) ** (1 / (m - 2)))


@hookimpl
def tankframe_degradation() -> Iterator[FactorModel]:
    yield FactorModel(
        name="crack-growth",
        label="crack growth",
        summary="Filling and emptying grow a crack in the shell, by Paris's law.",
        source="Paris's law: our choice, in place of the papers' table",
        function=crack_growth,
        options={
            "initial_depth": quantity("a0.", "mm", default=0.5, above=0, maximum=20, assumed=True),
            "c": quantity(
                "Paris's coefficient, for N and mm.", default=5.21e-13, minimum=0, maximum=1e-6, assumed=True
            ),
            "m": quantity("Paris's exponent.", default=3, minimum=1, maximum=8, assumed=True),
            "geometry_factor": quantity("Y.", default=1.12, above=0, maximum=10, assumed=True),
        },
        examples=[{"m": 2, "c": 1e-9}, {"m": 1.5, "c": 1e-8}, {"c": 1e-10}],
        monotone=True,
        uses=("crack_age",),
    )
