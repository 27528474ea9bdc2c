"""The loss of strength of a corroded surface."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tankframe.api import Array, Clocks, Element, FactorModel, Wear, for_element, hookimpl, per_course, quantity
from tankframe_plugins import sources


def surface_damage(element: Element, clocks: Clocks, wear: Wear, *, roughness: Any, pitting_factor: Any) -> Array:
    """The strength left to a corroded surface: f = exp(−β·ε/(k_p·δ0)).

    Parameters
    ----------
    element : Element
        The plate, with its design thickness δ0.
    clocks : Clocks
        Not used.
    wear : Wear
        Its `loss` is ε, in mm.
    roughness, pitting_factor : float or list
        β and k_p, or one of each for every course.

    Returns
    -------
    Array
        The strength factor f, from 0 to 1; it is 1 off the shell.

    References
    ----------
    Grinchenko, Sokolov and Fedorenko, Determination of the safe use of wall vertical tanks to store petroleum products
    in service. Semenets and Afanasyev, Models of the operational reliability of tank structures.
    """
    if not element.course:
        return np.asarray(1.0)
    severity = for_element(roughness, element) / for_element(pitting_factor, element)
    return np.asarray(np.exp(-severity / element.thickness * wear.loss))


@hookimpl
def tankframe_degradation() -> Iterator[FactorModel]:
    yield FactorModel(
        name="surface-damage",
        label="surface damage",
        summary="A corroded surface weakens the shell's steel.",
        source=f"{sources.SAFE_LIFE}; {sources.OPERATIONAL}",
        function=surface_damage,
        options={
            "roughness": per_course(quantity("β.", default=1, minimum=0, maximum=100, assumed=True)),
            "pitting_factor": per_course(quantity("k_p.", default=4, minimum=0.01, maximum=1000, assumed=True)),
        },
        monotone=True,
        uses=("loss",),
    )
