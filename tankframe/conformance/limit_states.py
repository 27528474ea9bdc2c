"""The rules for the margins of a limit state's checks."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from attrs import evolve, frozen

from tankframe.analyses.load import declarations, suitability
from tankframe.analyses.plan.resizing import refusal_of_thickness
from tankframe.conformance.rules import (
    SWEEP_POINTS,
    BrokenRuleError,
    Candidate,
    Limitation,
    Rule,
    alike,
    require,
    require_repeatable,
    require_unchanged,
    spread,
)
from tankframe.conformance.samples import PIPELINE, sample_model
from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import STATE_FIELDS, Check, raw_margin
from tankframe.kernel.model import Model, checks_of, examinations_of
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
            plate = np.asarray(self.model.tank.elements[name].thickness)
            loss, pit_depth = plate * inputs["share_lost"], plate * inputs["share_pitted"]
            states[name] = ElementState(plate - loss, plate, loss, pit_depth, inputs["strength_factor"].copy())
        return states

    def margin(self, inputs: Inputs, states: Mapping[str, ElementState] | None = None) -> Array:
        state = TankState(self.model, {}, inputs, given=states or self.states(inputs))
        return spread(
            raw_margin(self.check, state), np.broadcast_shapes(*(each.shape for each in inputs.values())), "the margin"
        )


def _trials(choice: Candidate) -> Iterator[tuple[_Trial, Inputs]]:
    model = sample_model(evolve(PIPELINE, limit_states=()), choice.tank)
    checks = checks_of(choice, choice.tank)
    require(bool(checks or examinations_of(choice, choice.tank)), "it gives no check on the sample tank")
    for check in checks:
        trial = _Trial(model, check)
        yield trial, trial.inputs()


def broadcasting(choice: Candidate) -> None:
    for trial, inputs in _trials(choice):
        together = trial.margin(inputs)
        for place in ((3, 5), (17, 30), (29, 11)):
            single = {name: np.asarray(np.broadcast_to(each, together.shape)[place]) for name, each in inputs.items()}
            alone = trial.margin(single)
            complaint = f"the margin is {together[place]:.6g} among other inputs and {alone:.6g} alone"
            require(alike(alone, together[place]), complaint, element=trial.check.element, **single)


def valid_values(choice: Candidate) -> None:
    for trial, inputs in _trials(choice):
        require(~np.isnan(trial.margin(inputs)), "the margin is NaN", element=trial.check.element, **inputs)


def inputs_unchanged(choice: Candidate) -> None:
    require_unchanged(partial(checks_of, choice, choice.tank), options=choice.options)
    for trial, inputs in _trials(choice):
        states = trial.states(inputs)
        require_unchanged(partial(trial.margin, inputs, states), state=states)


def repeatability(choice: Candidate) -> None:
    require_repeatable(lambda: [trial.margin(inputs) for trial, inputs in _trials(choice)])


def declared_monotonicity(choice: Candidate) -> None:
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


def declared_reads(choice: Candidate) -> None:
    """Computing the margin is the test: the state raises if it reads an undeclared element or variable."""
    for trial, inputs in _trials(choice):
        trial.margin(inputs)


def declared_uses(choice: Candidate) -> None:
    for trial, inputs in _trials(choice):
        states, before = trial.states(inputs), trial.margin(inputs)
        for field in (each for each in STATE_FIELDS if trial.check.uses is not None and each not in trial.check.uses):
            changed = {name: evolve(each, **{field: 0.8 * getattr(each, field)}) for name, each in states.items()}
            complaint = f"the margin depends on {field}, which the check's `uses` leave out"
            require(alike(trial.margin(inputs, changed), before), complaint, element=trial.check.element, **inputs)


def declared_roles(choice: Candidate) -> None:
    for trial, _ in _trials(choice):
        sweep = declarations.margin_sweep(trial.model, trial.check, SWEEP_POINTS)
        declarations.require_monotone_margin(trial.check, sweep)


def shortcuts_change_nothing(choice: Candidate) -> None:
    for trial, _ in _trials(choice):
        sweep = declarations.margin_sweep(trial.model, trial.check, SWEEP_POINTS)
        declarations.require_elementwise(trial.check, sweep, SWEEP_POINTS)


def yearly_variables(choice: Candidate) -> None:
    """Building the model is the test: it raises for a yearly variable that would give a wrong number."""
    if any(each.yearly for check in checks_of(choice, choice.tank) for each in check.variables):
        sample_model(evolve(PIPELINE, limit_states=(choice,)), choice.tank)


def _taken_as_numbers(choice: Candidate) -> list[str]:
    model = sample_model(evolve(PIPELINE, limit_states=()), choice.tank)
    return [each for each in suitability.random_options(choice) if suitability.loses_its_scatter(model, choice, each)]


def laws_stay_random(choice: Candidate) -> None:
    for option in () if choice.made_up_laws else _taken_as_numbers(choice):
        raise BrokenRuleError(f"the option '{option}' is a distribution, and no check has it among its `variables`")


def numbers_only(choice: Candidate) -> Iterator[str]:
    for option in _taken_as_numbers(choice):
        yield f"A distribution for '{option}' is refused, since no check has it among its `variables`."


def first_thickness_only(choice: Candidate) -> Iterator[str]:
    """A plan may renew a plate with another thickness, after the checks have been made."""
    model = sample_model(evolve(PIPELINE, limit_states=(choice,)), choice.tank)
    for name, element in choice.tank.elements.items():
        if error := refusal_of_thickness(model, name, float(element.thickness) + 1):
            yield f"An action that changes the thickness of {name} is refused: {error.message}. {error.fix}"
            return


RULES: tuple[Rule, ...] = (
    declared_reads,
    broadcasting,
    valid_values,
    inputs_unchanged,
    repeatability,
    declared_monotonicity,
    declared_uses,
    declared_roles,
    shortcuts_change_nothing,
    laws_stay_random,
    yearly_variables,
)
LIMITATIONS: tuple[Limitation, ...] = (numbers_only, first_thickness_only)
