"""The rules for limit states."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from attrs import evolve, frozen

from tankframe.conformance.rules import Rule, alike, require, require_repeatable, require_unchanged, spread
from tankframe.conformance.samples import PIPELINE, TANK, sample_model
from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import Check, raw_margin
from tankframe.kernel.choice import Choice
from tankframe.kernel.model import Model, checks_of
from tankframe.kernel.state import ElementState, TankState

Inputs = dict[str, Array]


@frozen
class _Trial:
    """One check, on states made from the share of the plate lost, the share pitted, the factor and each variable."""

    model: Model
    check: Check

    def inputs(self) -> Inputs:
        generator = np.random.default_rng(2)
        inputs = {"share_lost": np.linspace(0, 0.98, 50)[None]}
        inputs["share_pitted"] = np.append(0, generator.uniform(0, 1, 29))[:, None]
        inputs["strength_factor"] = np.append(1, generator.uniform(0.05, 1, 29))[:, None]
        return inputs | {each.name: generator.normal(0, 2, (30, 1)) for each in self.check.variables}

    def states(self, inputs: Inputs) -> Mapping[str, ElementState]:
        states = {}
        for name in self.check.reads:
            plate = np.asarray(TANK.elements[name].thickness)
            loss, pit_depth = plate * inputs["share_lost"], plate * inputs["share_pitted"]
            states[name] = ElementState(plate - loss, plate, loss, pit_depth, inputs["strength_factor"].copy())
        return states

    def margin(self, inputs: Inputs, states: Mapping[str, ElementState] | None = None) -> Array:
        state = TankState(self.model, {}, inputs, given=states or self.states(inputs))
        return spread(
            raw_margin(self.check, state), np.broadcast_shapes(*(each.shape for each in inputs.values())), "the margin"
        )


def _trials(choice: Choice) -> Iterator[tuple[_Trial, Inputs]]:
    model = sample_model(evolve(PIPELINE, limit_states=()))
    checks = checks_of(choice, TANK)
    require(bool(checks), "it gives no check on the sample tank")
    for check in checks:
        trial = _Trial(model, check)
        yield trial, trial.inputs()


def broadcasting(choice: Choice) -> None:
    for trial, inputs in _trials(choice):
        together = trial.margin(inputs)
        for place in ((3, 5), (17, 30), (29, 11)):
            single = {name: np.asarray(np.broadcast_to(each, together.shape)[place]) for name, each in inputs.items()}
            alone = trial.margin(single)
            complaint = f"the margin is {together[place]:.6g} among other inputs and {alone:.6g} alone"
            require(alike(alone, together[place]), complaint, element=trial.check.element, **single)


def valid_values(choice: Choice) -> None:
    for trial, inputs in _trials(choice):
        require(~np.isnan(trial.margin(inputs)), "the margin is NaN", element=trial.check.element, **inputs)


def inputs_unchanged(choice: Choice) -> None:
    require_unchanged(partial(checks_of, choice, TANK), options=choice.options)
    for trial, inputs in _trials(choice):
        states = trial.states(inputs)
        require_unchanged(partial(trial.margin, inputs, states), state=states)


def repeatability(choice: Choice) -> None:
    require_repeatable(lambda: [trial.margin(inputs) for trial, inputs in _trials(choice)])


def declared_monotonicity(choice: Choice) -> None:
    for trial, inputs in _trials(choice):
        before = trial.margin(inputs)
        for name, values in inputs.items() if trial.check.monotone else ():
            for step in (0.02, 0.3):
                worse = {"strength_factor": values * (1 - step), "share_lost": values + step * (0.99 - values)}
                after = trial.margin(inputs | {name: worse.get(name, values + step)})
                complaint = f"a failed check recovers as {name} worsens"
                require(
                    ~((before < 0) & (after >= 0)),
                    complaint,
                    element=trial.check.element,
                    **inputs,
                    before=before,
                    after=after,
                )


RULES: tuple[Rule, ...] = (broadcasting, valid_values, inputs_unchanged, repeatability, declared_monotonicity)
