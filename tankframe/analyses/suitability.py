"""Refusing a study whose parts are each valid, but would give a wrong number together."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from attrs import evolve

from tankframe.inputs.study.validation import Validation
from tankframe.kernel.checks import Check, margin_of
from tankframe.kernel.choice import Choice
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.corrosion import Rates
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.model import Model, checks_of
from tankframe.kernel.state import TankState
from tankframe.kernel.wear import wear_of


def check_model(model: Model, validation: Validation) -> None:
    _check_checks(model, validation)
    for choice, error in (*_laws_taken_as_numbers(model), *_unknown_effect_of_factors(model)):
        validation.problems.append(choice.place(error))


def _check_checks(model: Model, validation: Validation) -> None:
    key, seen = ("pipeline", "limit_states"), set()
    missing: dict[tuple[str, str], str] = {}
    if not model.checks:
        validation.report(key, "these limit states give no check on this tank", "Add another.")
    for check in model.checks:
        if str(check) in seen:
            validation.report(key, f"{check} is listed twice", "Give the entries different `elements`.")
        seen.add(str(check))
        for element, kind in model.unknown_rates(check):
            group = model.tank.elements[element].group
            missing.setdefault((group, kind), f"{check.limit_state} needs the {kind} corrosion rate of {element}")
    for (group, kind), message in missing.items():
        validation.report(("corrosion", group, kind), message, "Give it, in mm/yr; 0 if there is none.")


def _is_law(value: Any) -> bool:
    return isinstance(value, Mapping) and "distribution" in value and Distribution.from_option(value).sd > 0


def _random_options(choice: Choice) -> Iterator[str]:
    for name, value in choice.options.items():
        if choice.plugin.options[name].get("x-distribution") and any(map(_is_law, _listed(value))):
            yield name


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _laws_taken_as_numbers(model: Model) -> Iterator[tuple[Choice, UnsuitableError]]:
    """An option that is given as a distribution must become a random variable."""
    message = "this is a distribution, and the plugin would take it as a single number"
    for choice in model.pipeline.degradation:
        for name in (name for name in _random_options(choice) if name not in choice.plugin.variables):
            yield choice, UnsuitableError(message, "Give a number, or list it in the plugin's `variables`.", name)
    for choice in model.pipeline.limit_states:
        for name in (name for name in _random_options(choice) if _loses_its_scatter(model, choice, name)):
            yield choice, UnsuitableError(message, "Give a number, or make it one of the check's `variables`.", name)


def _loses_its_scatter(model: Model, choice: Choice, option: str) -> bool:
    """Whether a limit state's option moves its margins, and yet gives its checks no variable."""

    def checks_at(share: float) -> list[Check]:
        given = choice.options[option]
        means = [share * Distribution.from_option(each).mean if _is_law(each) else each for each in _listed(given)]
        options = {**choice.options, option: means if isinstance(given, list) else means[0]}
        return checks_of(evolve(choice, options=options), model.tank)

    def variables(checks: list[Check]) -> list[object]:
        return [each for check in checks for each in check.variables if each.distribution.sd]

    at_the_mean = checks_at(1.0)
    if variables(at_the_mean) != variables(checks_of(choice, model.tank)):
        return False
    state = TankState(model, model.clocks(np.linspace(model.tank.age, model.scope.horizon, 9)))
    pairs = zip(at_the_mean, checks_at(0.9), strict=False)
    return any(np.any(margin_of(first, state) != margin_of(second, state)) for first, second in pairs)


def _unknown_effect_of_factors(model: Model) -> Iterator[tuple[Choice, UnsuitableError]]:
    """A law that does not say what a factor on its rates does must be proportional to them."""
    law, ages = model.wear_law, np.linspace(0, max(model.scope.horizon, 1.0), 17)[:, None]
    clocks, rates = Clocks(ages, ages, ages, service_age=ages), np.geomspace(0.002, 0.5, 5)
    for name in sorted(model.changing) if law.plugin.rate_changes is None else ():
        once, twice = (
            wear_of(law, model.tank.elements[name], clocks, Rates(factor * rates, 2 * factor * rates))
            for factor in (1, 2)
        )
        if not (np.allclose(twice.loss, 2 * once.loss) and np.allclose(twice.pit_depth, 2 * once.pit_depth)):
            message = f"the rates of {name} change, and {law} is not proportional to them, so the effect is not known"
            yield law, UnsuitableError(message, "Its record must say, with `rate_changes`.")
            return
