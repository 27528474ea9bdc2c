"""Splitting the tank into the units, and the variables, that are each planned for alone."""

import numpy as np

from tankframe.api import Check, Learning
from tankframe_plugins.planners.adaptive.values import Concern

# The reliability index near which a check's leading variable is judged.
_USUAL_INDEX = 2.3


def concerns_of(learning: Learning) -> list[Concern]:
    units: dict[tuple[tuple[bool, bool], ...], list[str]] = {}
    for element in learning.elements:
        effects = (action.work[element].effect if element in action.work else None for action in learning.actions)
        treatment = tuple((each.renews, each.resets_pits) if each else (False, False) for each in effects)
        units.setdefault(treatment, []).append(element)
    concerns = []
    for treatment, elements in units.items():
        led: dict[str | None, list[Check]] = {}
        for check in (each for each in learning.checks if each.element in elements):
            led.setdefault(_leading_variable(learning, check), []).append(check)
        can_mend = any(mends and not renews for renews, mends in treatment)
        concerns += [
            Concern(
                elements=tuple(elements),
                variable=variable,
                checks=tuple(checks),
                follows_pits=can_mend and any(map(learning.reads_pits, checks)),
            )
            for variable, checks in led.items()
        ]
    return concerns


def _leading_variable(learning: Learning, check: Check) -> str | None:
    today = learning.today()
    indices, cosines = learning.indices(check, today.renewed, today.mended)
    point = np.abs(indices[0, 1:] - _USUAL_INDEX).argmin() + 1
    return max(cosines, key=lambda name: abs(cosines[name][0, point]), default=None)
