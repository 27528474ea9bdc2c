"""The rules for cost models."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from tankframe.conformance.rules import (
    Candidate,
    Rule,
    alike,
    require,
    require_repeatable,
    require_unchanged,
    spread,
)
from tankframe.kernel.arrays import Array
from tankframe.kernel.prices import prices_of
from tankframe.kernel.repairs import STANDARD_REPAIRS, Repair
from tankframe.kernel.state import ElementState
from tankframe.kernel.tank import Tank, standard_names

LOSSES = np.linspace(0, 12, 25)
SIZES = np.arange(1.0, 31)


def _worn(tank: Tank, element: str, loss: Array) -> ElementState:
    plate = np.asarray(tank.elements[element].thickness)
    return ElementState(np.maximum(plate - loss, 0), plate, loss.copy(), loss / 2, np.asarray(1.0))


def _repairs(tank: Tank) -> Iterator[Repair]:
    """Each standard repair of each standard element. A list of prices cannot know the parts that other plugins add."""
    return (
        Repair(0.0, element, kind, 2.0 if kind == "reinforce" else 0.0)
        for element in tank.elements
        if element in standard_names(len(tank.courses))
        for kind in STANDARD_REPAIRS
    )


def _price(choice: Candidate, repair: Repair, loss: Array) -> Array:
    return spread(
        prices_of(choice, choice.tank).repair(repair, _worn(choice.tank, repair.element, loss)), loss.shape, "the price"
    )


def broadcasting(choice: Candidate) -> None:
    for repair in _repairs(choice.tank):
        together, alone = (
            _price(choice, repair, LOSSES),
            np.array([_price(choice, repair, np.asarray(each)) for each in LOSSES]),
        )
        require(
            alike(together, alone),
            "a price depends on the other rows",
            repair=repair,
            loss=LOSSES,
            together=together,
            alone=alone,
        )


def valid_values(choice: Candidate) -> None:
    for repair in _repairs(choice.tank):
        prices = _price(choice, repair, LOSSES)
        require(
            np.isfinite(prices) & (prices >= 0),
            "a price is negative or not finite",
            repair=repair,
            loss=LOSSES,
            price=prices,
        )
    value = prices_of(choice, choice.tank).plate_value
    for plate in ("course-1", "bottom", "roof") if value else ():
        assert value is not None
        values = spread(value(plate, SIZES.copy()), SIZES.shape, "the value")
        require(
            np.isfinite(values) & (values >= 0),
            "a value is negative or not finite",
            plate=plate,
            thickness=SIZES,
            value=values,
        )


def inputs_unchanged(choice: Candidate) -> None:
    require_unchanged(partial(choice, choice.tank), options=choice.options)
    for repair in _repairs(choice.tank):
        state = _worn(choice.tank, repair.element, LOSSES)
        require_unchanged(partial(prices_of(choice, choice.tank).repair, repair, state), state=state)


def repeatability(choice: Candidate) -> None:
    require_repeatable(lambda: [_price(choice, repair, LOSSES) for repair in _repairs(choice.tank)], loss=LOSSES)


RULES: tuple[Rule, ...] = (broadcasting, valid_values, inputs_unchanged, repeatability)
