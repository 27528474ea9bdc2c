"""The rules for wear laws and factor models."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from attrs import evolve

from tankframe.analyses.load import declarations, suitability
from tankframe.conformance.rules import (
    SWEEP_POINTS,
    Candidate,
    Limitation,
    Rule,
    alike,
    require,
    require_repeatable,
    require_unchanged,
    spread,
)
from tankframe.conformance.sample_tank import CHECKED, HORIZON, added_elements
from tankframe.conformance.samples import PIPELINE, sample_model
from tankframe.kernel.arrays import Array
from tankframe.kernel.clocks import Clocks, Reinforcement
from tankframe.kernel.corrosion import Rates, Wear
from tankframe.kernel.records import WearLaw
from tankframe.kernel.wear import own_variables

Inputs = dict[str, Array]
AGEING = ("age", "pit_age", "crack_age", "added_age", "service_age")


def _elements(choice: Candidate) -> list[str]:
    return [*CHECKED, *added_elements(choice.tank)]


def _across(choice: Candidate) -> tuple[str, str]:
    return ("general", "local") if isinstance(choice.plugin, WearLaw) else ("loss", "pit_depth")


def _inputs(choice: Candidate, **changes: Any) -> Inputs:
    """A grid of inputs. Clocks and the plugin's own variables vary by row, and the rates or the wear by column."""
    generator = np.random.default_rng(1)
    age = np.append([0.0, 0.01], generator.uniform(0, 60, 38))[:, None]
    inputs = {"age": age} | {
        name: age * generator.uniform(0, 1, age.shape) for name in ("pit_age", "crack_age", "added_age")
    }
    inputs["added"] = np.where(np.arange(40)[:, None] % 3 == 2, 1.5, 0.0)
    inputs["service_age"] = age + generator.uniform(0, 10, age.shape)
    inputs |= {f"z({name})": generator.normal(0, 1.5, age.shape) for name in choice.plugin.variables}
    sizes = np.append(0.0, np.geomspace(1e-3, 1, 11))[None]
    if isinstance(choice.plugin, WearLaw):
        inputs |= {"general": 0.4 * sizes, "local": 0.8 * sizes[:, ::-1]}
    else:
        inputs |= {"loss": 8 * sizes, "pit_depth": 4 * sizes[:, ::-1]}
    return inputs | {name: np.asarray(value) for name, value in changes.items()}


def _arguments(choice: Candidate, name: str, inputs: Inputs) -> tuple[Any, Clocks, Rates | Wear]:
    element = evolve(
        choice.tank.elements[name], thickness=inputs.get("thickness", choice.tank.elements[name].thickness)
    )
    added = (Reinforcement(inputs["added_age"], inputs["added"]),)
    clocks = Clocks(inputs["age"], inputs["pit_age"], inputs["crack_age"], added, service_age=inputs["service_age"])
    if isinstance(choice.plugin, WearLaw):
        return element, clocks, Rates(inputs["general"], inputs["local"])
    return element, clocks, Wear(inputs["loss"], inputs["pit_depth"])


def _own_values(choice: Candidate, element: str, inputs: Inputs) -> Inputs:
    variables = own_variables(choice, choice.tank.elements[element])
    return {name: np.array(variable.at(inputs[f"z({name})"])) for name, variable in variables.items()}


def _damage(choice: Candidate, element: str, inputs: Inputs) -> dict[str, Array]:
    """By name: the loss and the pit depth, or the strength lost, 1 − f."""
    shape = np.broadcast_shapes(*(each.shape for each in inputs.values()))
    arguments = _arguments(choice, element, {name: each.copy() for name, each in inputs.items()})
    result = choice(*arguments, **_own_values(choice, element, inputs))
    if not isinstance(choice.plugin, WearLaw):
        return {"the strength lost": 1 - spread(result, shape, "the factor")}
    require(isinstance(result, Wear), f"it returned {type(result).__name__}, not Wear", element=element)
    return {
        "the loss": spread(result.loss, shape, "the loss"),
        "the pit depth": spread(result.pit_depth, shape, "the pit depth"),
    }


def _each(choice: Candidate, inputs: Inputs) -> Iterator[tuple[str, str, Array]]:
    return (
        (element, what, values)
        for element in _elements(choice)
        for what, values in _damage(choice, element, inputs).items()
    )


def broadcasting(choice: Candidate) -> None:
    inputs = _inputs(choice, thickness=np.linspace(6, 12, 40)[:, None])
    for element, what, together in _each(choice, inputs):
        for place in ((5, 3), (17, 8), (39, 5)):
            single = {name: np.asarray(np.broadcast_to(each, together.shape)[place]) for name, each in inputs.items()}
            alone = _damage(choice, element, single)[what]
            complaint = f"{what} is {together[place]:.6g} among other inputs and {alone:.6g} alone"
            require(alike(alone, together[place]), complaint, element=element, **single)


def valid_values(choice: Candidate) -> None:
    inputs = _inputs(choice)
    for element, what, values in _each(choice, inputs):
        valid = values >= 0 if isinstance(choice.plugin, WearLaw) else np.isfinite(values) & (values <= 1)
        require(valid, f"{what} is NaN or out of range", element=element, **inputs, result=values)


def inputs_unchanged(choice: Candidate) -> None:
    element, clocks, third = _arguments(choice, "course-1", _inputs(choice))
    own = _own_values(choice, "course-1", _inputs(choice))
    require_unchanged(
        lambda: choice(element, clocks, third, **own),
        variables=own,
        clocks=clocks,
        rates_or_wear=third,
        options=choice.options,
    )


def repeatability(choice: Candidate) -> None:
    inputs = _inputs(choice)
    require_repeatable(lambda: [values for _, _, values in _each(choice, inputs)], **inputs)


def no_wear_at_age_zero(choice: Candidate) -> None:
    """A new plate has no wear, even in an old tank: a renewal restarts every clock but `service_age`."""
    inputs, new = _inputs(choice), ("age", "pit_age", "crack_age", "added_age", "added", "loss", "pit_depth")
    inputs |= {name: np.asarray(0.0) for name in new if name in inputs}
    for element, what, values in _each(choice, inputs):
        require(
            np.abs(values) < 1e-12, f"{what} of a new element is not zero", element=element, **inputs, result=values
        )


def repairs_reset_their_own_clocks(choice: Candidate) -> None:
    inputs = _inputs(choice)
    for element in _elements(choice):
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


def declared_monotonicity(choice: Candidate) -> None:
    if not choice.plugin.monotone:
        return
    inputs = _inputs(choice)
    steps = [(f"{years} more years", {name: inputs[name] + years for name in AGEING}) for years in (0.1, 5)]
    steps += [(f"more {name}", {name: inputs[name] * 1.3 + 1e-3}) for name in _across(choice)]
    for element in _elements(choice):
        before = _damage(choice, element, inputs)
        # A plate that is worn through has failed, so its damage need not grow further.
        for step, changes in steps:
            later = _damage(choice, element, inputs | changes)
            gone = later.get("the loss", np.asarray(0.0)) >= choice.tank.elements[element].thickness + inputs["added"]
            for what, after in later.items():
                falls = (after < before[what] - 1e-7 * np.abs(before[what]) - 1e-12) & ~gone
                require(
                    ~falls, f"{what} falls with {step}", element=element, **inputs, before=before[what], after=after
                )


def _sweeps(choice: Candidate) -> Iterator[declarations.Sweep]:
    others = () if isinstance(choice.plugin, WearLaw) else PIPELINE.degradation
    model = sample_model(evolve(PIPELINE, degradation=(*others, choice), limit_states=()), choice.tank)
    return (declarations.degradation_sweep(model, choice, name, SWEEP_POINTS) for name in _elements(choice))


def declared_uses(choice: Candidate) -> None:
    for sweep in _sweeps(choice):
        declarations.require_declared_uses(choice, sweep)


def declared_roles(choice: Candidate) -> None:
    for sweep in _sweeps(choice):
        declarations.require_declared_roles(choice, sweep)


def shortcuts_change_nothing(choice: Candidate) -> None:
    for sweep in _sweeps(choice):
        declarations.require_elementwise(choice, sweep, SWEEP_POINTS)


def laws_stay_random(choice: Candidate) -> None:
    for name in suitability.random_options(choice):
        complaint = f"the option '{name}' is a distribution, and is not among the `variables`"
        require(name in choice.plugin.variables, complaint)


def numbers_only(choice: Candidate) -> Iterator[str]:
    for name, option in choice.plugin.options.items():
        if option.get("x-distribution") and name not in choice.plugin.variables:
            yield f"A distribution for '{name}' is refused, since that option is not among the `variables`."


def _why_rates_cannot_change(choice: Candidate) -> str | None:
    elements = (choice.tank.elements[name] for name in _elements(choice))
    return next(filter(None, (suitability.why_rates_cannot_change(choice, each, HORIZON) for each in elements)), None)


def declared_rate_changes(choice: Candidate) -> None:
    if isinstance(choice.plugin, WearLaw) and choice.plugin.rate_changes:
        reason = _why_rates_cannot_change(choice)
        require(not reason, f"its `rate_changes` does not suit it: the law {reason}")


def steady_rates_only(choice: Candidate) -> Iterator[str]:
    if isinstance(choice.plugin, WearLaw) and (reason := _why_rates_cannot_change(choice)):
        yield (
            f"A lining or a change of service is refused: it scales the rates, and the law {reason}. "
            "Set `rate_changes`."
        )


def process_grows(choice: Candidate) -> None:
    """Wear that grows by independent steps has quantiles, a mean and a variance that never fall with time."""
    z, weights = np.polynomial.hermite_e.hermegauss(40)
    ages = np.linspace(0, HORIZON, 13)[:, None]
    for process in (name for name, role in choice.plugin.variables.items() if role == "process"):
        inputs = {name: np.asarray(0.0) for name in _inputs(choice)} | dict.fromkeys(AGEING, ages)
        inputs |= dict.fromkeys(_across(choice), np.asarray(0.1)) | {f"z({process})": z[None]}
        for element, what, values in _each(choice, inputs):
            mean = np.average(values, axis=1, weights=weights, keepdims=True)
            variance = np.average((values - mean) ** 2, axis=1, weights=weights, keepdims=True)
            for name, figure in (("the mean", mean), ("the variance", variance), ("a quantile", values)):
                grows = np.diff(figure, axis=0) >= -1e-6 * figure[1:] - 1e-12
                require(grows, f"{name} of {what} falls with time", element=element, age=ages[1:])


RULES: tuple[Rule, ...] = (
    broadcasting,
    valid_values,
    inputs_unchanged,
    repeatability,
    no_wear_at_age_zero,
    repairs_reset_their_own_clocks,
    declared_monotonicity,
    declared_uses,
    declared_roles,
    shortcuts_change_nothing,
    laws_stay_random,
    declared_rate_changes,
    process_grows,
)
LIMITATIONS: tuple[Limitation, ...] = (numbers_only, steady_rates_only)
