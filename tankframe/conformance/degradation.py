"""The rules for wear laws and factor models."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from attrs import evolve

from tankframe.conformance.rules import Rule, alike, require, require_repeatable, require_unchanged, spread
from tankframe.conformance.samples import TANK
from tankframe.kernel.arrays import Array
from tankframe.kernel.choice import Choice
from tankframe.kernel.clocks import Clocks, Reinforcement
from tankframe.kernel.corrosion import Rates, Wear
from tankframe.kernel.records import WearLaw

ELEMENTS = ("course-1", "course-3", "junction", "bottom", "roof")
Inputs = dict[str, Array]


def _inputs(choice: Choice, **changes: Any) -> Inputs:
    """Clocks down the rows; and across the columns, rates for a wear law or wear for a factor model."""
    generator = np.random.default_rng(1)
    age = np.append([0.0, 0.01], generator.uniform(0, 60, 38))[:, None]
    inputs = {"age": age} | {
        name: age * generator.uniform(0, 1, age.shape) for name in ("pit_age", "crack_age", "added_age")
    }
    inputs["added"] = np.where(np.arange(40)[:, None] % 3 == 2, 1.5, 0.0)
    sizes = np.append(0.0, np.geomspace(1e-3, 1, 11))[None]
    if isinstance(choice.plugin, WearLaw):
        inputs |= {"general": 0.4 * sizes, "local": 0.8 * sizes[:, ::-1]}
    else:
        inputs |= {"loss": 8 * sizes, "pit_depth": 4 * sizes[:, ::-1]}
    return inputs | {name: np.asarray(value) for name, value in changes.items()}


def _arguments(choice: Choice, name: str, inputs: Inputs) -> tuple[Any, Clocks, Rates | Wear]:
    element = evolve(TANK.elements[name], thickness=inputs.get("thickness", TANK.elements[name].thickness))
    added = (Reinforcement(inputs["added_age"], inputs["added"]),)
    clocks = Clocks(inputs["age"], inputs["pit_age"], inputs["crack_age"], added)
    if isinstance(choice.plugin, WearLaw):
        return element, clocks, Rates(inputs["general"], inputs["local"])
    return element, clocks, Wear(inputs["loss"], inputs["pit_depth"])


def _damage(choice: Choice, element: str, inputs: Inputs) -> dict[str, Array]:
    """By name: the loss and the pit depth, or the strength lost, 1 − f."""
    shape = np.broadcast_shapes(*(each.shape for each in inputs.values()))
    result = choice(*_arguments(choice, element, {name: each.copy() for name, each in inputs.items()}))
    if not isinstance(choice.plugin, WearLaw):
        return {"the strength lost": 1 - spread(result, shape, "the factor")}
    require(isinstance(result, Wear), f"it returned {type(result).__name__}, not Wear", element=element)
    return {
        "the loss": spread(result.loss, shape, "the loss"),
        "the pit depth": spread(result.pit_depth, shape, "the pit depth"),
    }


def _each(choice: Choice, inputs: Inputs) -> Iterator[tuple[str, str, Array]]:
    return (
        (element, what, values) for element in ELEMENTS for what, values in _damage(choice, element, inputs).items()
    )


def broadcasting(choice: Choice) -> None:
    inputs = _inputs(choice, thickness=np.linspace(6, 12, 40)[:, None])
    for element, what, together in _each(choice, inputs):
        for place in ((5, 3), (17, 8), (39, 5)):
            single = {name: np.asarray(np.broadcast_to(each, together.shape)[place]) for name, each in inputs.items()}
            alone = _damage(choice, element, single)[what]
            complaint = f"{what} is {together[place]:.6g} among other inputs and {alone:.6g} alone"
            require(alike(alone, together[place]), complaint, element=element, **single)


def valid_values(choice: Choice) -> None:
    inputs = _inputs(choice)
    for element, what, values in _each(choice, inputs):
        valid = values >= 0 if isinstance(choice.plugin, WearLaw) else np.isfinite(values) & (values <= 1)
        require(valid, f"{what} is NaN or out of range", element=element, **inputs, result=values)


def inputs_unchanged(choice: Choice) -> None:
    element, clocks, third = _arguments(choice, "course-1", _inputs(choice))
    require_unchanged(
        lambda: choice(element, clocks, third), clocks=clocks, rates_or_wear=third, options=choice.options
    )


def repeatability(choice: Choice) -> None:
    inputs = _inputs(choice)
    require_repeatable(lambda: [values for _, _, values in _each(choice, inputs)], **inputs)


def no_wear_at_age_zero(choice: Choice) -> None:
    inputs = _inputs(choice)
    inputs |= {name: np.asarray(0.0) for name in inputs if name not in ("general", "local")}
    for element, what, values in _each(choice, inputs):
        require(
            np.abs(values) < 1e-12, f"{what} of a new element is not zero", element=element, **inputs, result=values
        )


def repairs_reset_their_own_clocks(choice: Choice) -> None:
    inputs = _inputs(choice)
    for element in ELEMENTS:
        before = _damage(choice, element, inputs)
        for repair, clock in (("partial", "pit_age"), ("cracks", "crack_age")):
            for what, after in _damage(choice, element, _inputs(choice, **{clock: 0.0})).items():
                shown = {"element": element, **inputs, "before": before[what], "after": after}
                if what == "the strength lost":
                    require(~(after > before[what] + 1e-12), f"a `{repair}` repair lowers the strength", **shown)
                elif (repair, what) == ("partial", "the pit depth"):
                    require(np.abs(after) < 1e-12, "a pit is left after a `partial` repair", **shown)
                else:
                    require(alike(after, before[what]), f"a `{repair}` repair changes {what}", **shown)


def declared_monotonicity(choice: Choice) -> None:
    if not choice.plugin.monotone:
        return
    inputs = _inputs(choice)
    ageing = ("age", "pit_age", "crack_age", "added_age")
    steps = [(f"{years} more years", {name: inputs[name] + years for name in ageing}) for years in (0.1, 5)]
    steps += [(f"more {name}", {name: inputs[name] * 1.3 + 1e-3}) for name in list(inputs)[-2:]]
    for element in ELEMENTS:
        before = _damage(choice, element, inputs)
        # Nothing matters any more in a plate that is worn through.
        for step, changes in steps:
            later = _damage(choice, element, inputs | changes)
            gone = later.get("the loss", np.asarray(0.0)) >= TANK.elements[element].thickness + inputs["added"]
            for what, after in later.items():
                falls = (after < before[what] - 1e-7 * np.abs(before[what]) - 1e-12) & ~gone
                require(
                    ~falls, f"{what} falls with {step}", element=element, **inputs, before=before[what], after=after
                )


RULES: tuple[Rule, ...] = (
    broadcasting,
    valid_values,
    inputs_unchanged,
    repeatability,
    no_wear_at_age_zero,
    repairs_reset_their_own_clocks,
    declared_monotonicity,
)
