"""The loss of strength of a corroded surface."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tankframe.api import Array, Clocks, Element, FactorModel, Wear, for_element, hookimpl, per_course, quantity
from tankframe_plugins import sources


def surface_damage(element: Element, clocks: Clocks, wear: Wear, *, roughness: Any, pitting_factor: Any) -> Array:
    """f = exp(−β·ε/(k_p·δ0)), on the shell."""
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
