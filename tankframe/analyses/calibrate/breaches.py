"""Putting a reading that is below a limit into the model, so that every result misses the target until it is mended."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from attrs import evolve

from tankframe.analyses.calibrate.results import LowReading
from tankframe.inputs.survey.records import THICKNESS
from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import Check
from tankframe.kernel.choice import Choice, Provider
from tankframe.kernel.model import Model
from tankframe.kernel.projection import Measured
from tankframe.kernel.records import LimitState
from tankframe.kernel.state import TankState
from tankframe.kernel.surveys import survey_of
from tankframe.kernel.tank import Tank
from tankframe.version import __version__


def _left_under_pit(element: str, state: TankState) -> Array:
    return state[element].mean_thickness - state[element].pit_depth


def _no_hole(tank: Tank, *, elements: Sequence[str]) -> Iterator[Check]:
    uses = ("thickness", "mean_thickness", "pit_depth")
    return (Check(name, partial(_left_under_pit, name), uses=uses, monotone=True, local=True) for name in elements)


_HOLE = LimitState(
    name="hole",
    summary="A pit was found to go through a plate whose pits no other limit state checks.",
    source="tankframe's own",
    function=_no_hole,
    options={"elements": {"type": "array"}},
)


def with_breaches(model: Model, low_readings: Sequence[LowReading]) -> Model:
    if not low_readings:
        return model
    measured, pipeline, tank = dict(model.measured), model.pipeline, model.tank
    for low in low_readings:
        own = measured.get(low.element, Measured())
        if low.kind == THICKNESS:
            clocks = survey_of(tank.elements[low.element], tank.history, low.age, np.array([low.value])).clocks
            reinforcement = float(sum(each.thickness for each in clocks.reinforcements))
            measured[low.element] = evolve(own, most_thickness=low.value - reinforcement)
        else:
            measured[low.element] = evolve(own, least_pit_depth=low.value)
    if holed := [low.element for low in low_readings if low.limit_state is None]:
        hole = Choice(_HOLE, Provider("tankframe", __version__), {"elements": holed})
        pipeline = evolve(pipeline, limit_states=(*pipeline.limit_states, hole))
    return model.rebuilt(measured=measured, pipeline=pipeline)
