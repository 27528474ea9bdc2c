"""Refusing a study whose parts are each valid, but would give a wrong number together."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from attrs import evolve

from tankframe.analyses.load.declarations import try_declarations
from tankframe.analyses.plan.resizing import first_built_with, refusal_of_thickness
from tankframe.inputs.study.validation import Validation
from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import Check, margin_of
from tankframe.kernel.choice import Choice
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.corrosion import Rates
from tankframe.kernel.dependence import OTHER_CLOCKS, variables_of
from tankframe.kernel.distributions import Distribution, Variable
from tankframe.kernel.errors import PluginError, UnsuitableError
from tankframe.kernel.messages import Message, check_name, joined, phrase
from tankframe.kernel.model import Model, checks_of
from tankframe.kernel.state import TankState
from tankframe.kernel.tank import Element
from tankframe.kernel.wear import own_variables, wear_of


def check_model(model: Model, validation: Validation) -> None:
    _check_checks(model, validation)
    for choice, error in (
        *_laws_taken_as_numbers(model),
        *_unknown_effect_of_factors(model),
        *_stale_thicknesses(model),
    ):
        validation.problems.append(choice.place(error))
    _check_tank_data(model, validation)
    if not validation.problems:
        _check_names_of_variables(model)
        try_declarations(model)
        _check_planned_thicknesses(model, validation)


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


def random_options(choice: Choice) -> Iterator[str]:
    for name, value in choice.options.items():
        if choice.plugin.options[name].get("x-distribution") and any(map(_is_law, _listed(value))):
            yield name


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _laws_taken_as_numbers(model: Model) -> Iterator[tuple[Choice, UnsuitableError]]:
    """An option that is given as a distribution must become a random variable."""
    message = "this is a distribution, and the plugin would take it as a single number"
    for choice in model.pipeline.degradation:
        for name in (name for name in random_options(choice) if name not in choice.plugin.variables):
            yield choice, UnsuitableError(message, "Give a number, or list it in the plugin's `variables`.", name)
    for choice in model.pipeline.limit_states:
        for name in (name for name in random_options(choice) if loses_its_scatter(model, choice, name)):
            yield choice, UnsuitableError(message, "Give a number, or make it one of the check's `variables`.", name)


def loses_its_scatter(model: Model, choice: Choice, option: str) -> bool:
    """Whether a limit state's option moves its margins, and yet gives its checks no variable."""

    def checks_with(value: Any) -> list[Check]:
        return checks_of(evolve(choice, options={**choice.options, option: value}), model.tank)

    return _taken_by_its_mean(model, choice.options[option], checks_with)


def _taken_by_its_mean(model: Model, given: Any, checks_with: Callable[[Any], list[Check]]) -> bool:
    def checks_at(share: float) -> list[Check]:
        means = [share * Distribution.from_option(each).mean if _is_law(each) else each for each in _listed(given)]
        return checks_with(type(given)(means) if isinstance(given, list | tuple) else means[0])

    def variables(checks: list[Check]) -> list[object]:
        return [each for check in checks for each in check.variables if each.distribution.sd]

    at_the_mean = checks_at(1.0)
    return variables(at_the_mean) == variables(checks_with(given)) and _differ(model, at_the_mean, checks_at(0.9))


def _differ(model: Model, first: list[Check], second: list[Check]) -> bool:
    """Whether two versions of some checks have different margins on the model's tank, at the mean rates."""
    state = TankState(model, model.clocks(np.linspace(model.tank.age, model.scope.horizon, 9)))
    pairs = zip(first, second, strict=False)
    return any(np.any(margin_of(one, state) != margin_of(other, state)) for one, other in pairs)


def _check_tank_data(model: Model, validation: Validation) -> None:
    """A tank key that is given as a distribution must become a variable of the checks that read it."""

    def checks_with(choice: Choice, key: str, value: Any) -> list[Check]:
        return checks_of(choice, evolve(model.tank, data={**model.tank.data, key: value}))

    for key, given in model.tank.data.items():
        for choice in model.pipeline.limit_states if any(map(_is_law, _listed(given))) else ():
            if _taken_by_its_mean(model, given, partial(checks_with, choice, key)):
                message = f"this is a distribution, and {choice} would take it as a single number"
                fix = "Give a number, or make it one of the check's `variables`."
                validation.report(("tank", *key.split(".")), message, fix)


def _unknown_effect_of_factors(model: Model) -> Iterator[tuple[Choice, UnsuitableError]]:
    for name in sorted(model.changing):
        if reason := why_rates_cannot_change(model.wear_law, model.tank.elements[name], model.scope.horizon):
            message = f"the rates of {name} change, and {model.wear_law} {reason}"
            yield model.wear_law, UnsuitableError(message, "Its record must say what that does, with `rate_changes`.")
            return


def why_rates_cannot_change(law: Choice, element: Element, horizon: float) -> str | None:
    """Why a factor on the rates, applied as the law's `rate_changes` says, would give wrong wear."""
    ages, rates = np.linspace(0, max(horizon, 1.0), 17)[:, None], np.geomspace(0.002, 0.5, 5)
    # Away from the means, since a term with a mean of zero would not show there.
    values = {option: each.at(np.asarray(0.5)) for option, each in own_variables(law, element).items()}

    def wear(factor: float = 1.0, service_age: Array = ages) -> Array:
        clocks = Clocks(ages, ages, ages, service_age=service_age)
        found = wear_of(law, element, clocks, Rates(factor * rates, 2 * factor * rates), values)
        return np.stack(np.broadcast_arrays(found.loss, found.pit_depth, ages, rates)[:2])

    if law.plugin.rate_changes == "scale-time":
        same = np.allclose(wear(), wear(service_age=ages + horizon / 2))
        return None if same else "reads `service_age`, which `scale-time` cannot scale"
    if "process" in law.plugin.variables.values():
        return "is a process, whose steps stay independent only under `scale-time`"
    if law.plugin.rate_changes is None and not np.allclose(wear(2.0), 2 * wear()):
        return "is not proportional to them, so the effect is not known"
    return None


def _stale_thicknesses(model: Model) -> Iterator[tuple[Choice, UnsuitableError]]:
    """Where a past renewal changed a design thickness, checks must not keep the first one."""
    for name, element in sorted(model.tank.elements.items()):
        for choice in model.pipeline.limit_states:
            if element.first_thickness and _reads_first_thickness(model, choice, name, element.first_thickness):
                message = f"a renewal changes the thickness of {name}, and {choice} would keep the old one"
                yield choice, UnsuitableError(message, "Its margin must read `state.design_thickness(element)`.")


def _reads_first_thickness(model: Model, choice: Choice, name: str, first_thickness: float) -> bool:
    """Whether margins follow the thickness that an element was first built with."""
    other = first_built_with(model.tank, {name: first_thickness + 1})
    # The junction is cut from course 1, and may keep its own thickness.
    others = {each.name for each in other.elements.values() if each != model.tank.elements[each.name]} - {name}
    first, second = (
        [check for check in checks_of(choice, tank) if others.isdisjoint(check.reads)] for tank in (model.tank, other)
    )
    return _differ(model, first, second)


def _check_planned_thicknesses(model: Model, validation: Validation) -> None:
    """Each action's own thickness is tried, since a check may change only at certain sizes."""
    renewals = ((each.element, each.effect.thickness) for each in model.scope.repairs if each.effect.thickness)
    for name, thickness in dict.fromkeys(renewals):
        if error := refusal_of_thickness(model, name, thickness):
            validation.report(
                ("actions",), f"an action changes the thickness of {name}, and {error.message}", error.fix
            )
            return


def _check_names_of_variables(model: Model) -> None:
    """Variables and clocks are told apart by name, when the kernel finds what a margin depends on."""
    for check in model.checks:
        for variable in (each for each in check.variables if each.distribution.sd and each.name in OTHER_CLOCKS):
            raise PluginError(f"{check} has a variable '{variable.name}', which is the name of a clock. Rename it.")


def shared_variable_warnings(model: Model) -> Iterator[str]:
    """Warns of different variables that have one name: they take the same quantile, which may be an accident."""
    providers = {choice.name: choice.provider.name for choice in model.pipeline.limit_states}
    declared: dict[str, dict[str, set[Variable]]] = {}
    owners: dict[str, Message] = {}
    for check in model.checks:
        random = [each for each in dict.fromkeys(check.variables) if each.distribution.sd]
        for variable in random:
            if sum(each.name == variable.name for each in random) > 1:
                owners.setdefault(variable.name, Message("check-has", "{check} has", check=check_name(check)))
            declared.setdefault(variable.name, {}).setdefault(providers[check.limit_state], set()).add(variable)
    corrosion = Message("the-corrosion", "the study's corrosion")
    for variable in (each for name in model.tank.elements for each in variables_of(model, name)):
        if variable.name in declared:
            declared[variable.name].setdefault(corrosion, set()).add(variable)
    for name, by_provider in declared.items():
        if not set.intersection(*by_provider.values()):
            owners[name] = Message("providers-have", "{providers} have", providers=joined(by_provider, phrase(" and ")))
    for name, owner in owners.items():
        yield Message(
            "shared-variable",
            "Variables named '{name}' rise and fall together, and {owner} different ones. "
            "If that is not meant, rename one.",
            name=name,
            owner=owner,
        )
