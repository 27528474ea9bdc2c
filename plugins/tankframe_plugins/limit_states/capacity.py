"""The allowable stress φ·R·f that the strength checks share."""

import math
from collections.abc import Mapping
from typing import Any

from attrs import frozen

from tankframe.api import (
    Array,
    Distribution,
    Element,
    Message,
    Quantity,
    Tank,
    TankState,
    UnsuitableError,
    Variable,
    for_element,
    key_name,
    phrase,
    quantity,
    uncertain,
)
from tankframe_plugins.codes.api653.shell.grades import MATERIAL_FACTOR, stated_grade


def factor_option(description: str, default: float | None = 1.0) -> dict[str, Any]:
    return uncertain(quantity(description, default=default, above=0, maximum=3))


DEFECT_FACTORS = {
    "geometry_factor": factor_option("η1, for defects of shape."),
    "tolerance_factor": factor_option("η2, for the rolling tolerance."),
    "settlement_factor": factor_option("ξ4, for uneven settlement."),
}
OVERPRESSURE_FACTOR = quantity("The load factor on the overpressure.", default=1, above=0, maximum=3)


def _by_grade(tank: Tank, element: Element) -> tuple[Distribution, Message]:
    grade = stated_grade(tank, element)
    if grade is None:
        fix = "Give tank.steel.design_strength, in MPa, or tank.steel.grade."
        raise UnsuitableError(f"{element.name} has no design strength", fix)
    caution = Message(
        "strength-from-grade",
        "No {key} is stated, so that of {grade} is taken as {strength}: its yield strength over {factor:g}.",
        key=key_name("`design_strength`", phrase("design strength")),
        grade=grade.name,
        strength=Quantity(grade.design_strength, "MPa"),
        factor=MATERIAL_FACTOR,
    )
    return Distribution.from_option(grade.design_strength), caution


@frozen
class Capacity:
    """An element's design strength and its factors, each of which may be random."""

    element: str
    variables: tuple[Variable, ...]
    caution: str = ""

    @classmethod
    def of(cls, tank: Tank, element: Element, factors: Mapping[str, Any]) -> "Capacity":
        """`factors` holds option values under the names of their random variables."""
        strength, caution = (element.design_strength, "") if element.design_strength else _by_grade(tank, element)
        laws = {name: Distribution.from_option(for_element(value, element)) for name, value in factors.items()}
        laws["steel.strength"] = strength
        return cls(element.name, tuple(Variable(name, law, True, 0.0) for name, law in laws.items()), caution)

    @property
    def mean(self) -> float:
        """φ·R at the means, in MPa."""
        return math.prod(each.distribution.mean for each in self.variables)

    def stress(self, state: TankState) -> Array:
        """φ·R·f, in MPa."""
        stress = state[self.element].strength_factor
        constant = 1.0
        for variable in self.variables:
            if variable.distribution.sd:
                stress = stress * state.value(variable)
            else:
                constant *= variable.distribution.mean
        return constant * stress

    def against(self, state: TankState, force: float, power: int = 1) -> tuple[Quantity, Quantity]:
        """The stress force/δ^power, and φ·R·f. A plate that is worn through counts as a hair thick."""
        thickness = max(float(state[self.element].thickness), 1e-3)
        return Quantity(force / thickness**power, "MPa"), Quantity(float(self.stress(state)), "MPa")
