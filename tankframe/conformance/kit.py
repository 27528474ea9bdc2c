"""Running the kit's rules on a plugin."""

import pickle
import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from attrs import frozen
from jsonschema import Draft202012Validator, SchemaError

from tankframe.analyses.loading import load_recipe
from tankframe.conformance import (
    aggregation,
    calibration,
    cost,
    degradation,
    discounting,
    limit_states,
    planners,
    probability,
)
from tankframe.conformance.rules import BrokenRuleError, Rule, require
from tankframe.conformance.samples import PROVIDER, TANK
from tankframe.inputs.plugins import load_registry
from tankframe.inputs.study.documents import given_document
from tankframe.inputs.study.layers import Layer, Stack
from tankframe.inputs.study.recipe import Recipe
from tankframe.inputs.study.schemas import without_defaults
from tankframe.inputs.study.validation import Validation
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import InputError
from tankframe.kernel.records import Method, Plugin, Preset
from tankframe.kernel.registry import Registry, plugins_in

RULES: Mapping[str, tuple[Rule, ...]] = {
    "degradation": degradation.RULES,
    "limit_state": limit_states.RULES,
    "probability": probability.RULES,
    "aggregation": aggregation.RULES,
    "calibration": calibration.RULES,
    "cost": cost.RULES,
    "discounting": discounting.RULES,
    "planner": planners.RULES,
}


@frozen
class Trial:
    """One rule tried on one plugin. `fault` is None if the plugin kept it."""

    rule: str
    fault: str | None


def check_plugin(plugin: Plugin, registry: Registry) -> list[Trial]:
    """Every rule, with the plugin's default options and with each of its examples."""
    trials = [
        _tried("options_schema", partial(_options_schema, plugin)),
        _tried("pickling", partial(_pickling, plugin)),
    ]
    if trials[0].fault:
        return trials
    if not isinstance(plugin, Method):
        return [*trials, _tried("loads_in_a_study", partial(_loads, plugin, registry))]
    for given, options in _option_sets(plugin):
        for rule in RULES.get(plugin.hook, ()):
            trials.append(_tried(rule.__name__, partial(rule, Choice(plugin, PROVIDER, options)), given))
    return trials


def assert_conforms(*subjects: object) -> None:
    entries = plugins_in(list(dict.fromkeys(subjects)), PROVIDER)
    if not entries:
        raise AssertionError("there is no plugin to check: no hook yields a record")
    names = {(entry.plugin.hook, entry.plugin.name) for entry in entries}
    others = (entry for entry in load_registry().entries if (entry.plugin.hook, entry.plugin.name) not in names)
    registry = Registry((*others, *entries), ())
    faults = [
        f"{entry.plugin.name}: {trial.rule}: {trial.fault}"
        for entry in entries
        for trial in check_plugin(entry.plugin, registry)
        if trial.fault
    ]
    if faults:
        raise AssertionError("\n".join(faults))


def _tried(rule: str, attempt: Callable[[], object], options: Mapping[str, Any] | None = None) -> Trial:
    try:
        attempt()
    except Exception as error:
        fault = str(error) if isinstance(error, BrokenRuleError) else f"on the kit's sample arrays: {error}"
        return Trial(rule, f"{fault} (with the options {dict(options)})" if options else fault)
    return Trial(rule, None)


def _option_sets(plugin: Plugin) -> Iterator[tuple[Mapping[str, Any], dict[str, Any]]]:
    for given in (*([] if plugin.required else [{}]), *plugin.examples):
        document = given_document("the options", dict(given) | plugin.defaults(given))
        validation = Validation(Stack([Layer(document, document.data)]), courses=len(TANK.courses))
        options = validation.checked(document.data, without_defaults(plugin.schema))
        require(not validation.problems, f"a default or an example is not valid: {InputError(*validation.problems)}")
        yield given, options


def _options_schema(plugin: Plugin) -> None:
    require(bool(re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", plugin.name)), "the name is not lower-case words with hyphens")
    require(bool(plugin.summary and plugin.source), "it lacks a summary or a source")
    try:
        Draft202012Validator.check_schema(plugin.schema)
    except SchemaError as error:
        raise BrokenRuleError(f"the options are not a JSON Schema: {error.message}, at {error.json_path}") from None
    for name, option in plugin.options.items():
        require("description" in option, "an option has no description", option=name)
        require(name not in ("use", "target"), "an option has a name that the kernel keeps", option=name)
    named = {*plugin.required, *(name for group in plugin.exclusive for name in group)}
    require(
        named <= set(plugin.options), "`required` or `exclusive` names no option", names=named - set(plugin.options)
    )
    require(bool(list(_option_sets(plugin))), "it has required options, so it needs `examples` to be tried with")


def _pickling(plugin: Plugin) -> None:
    try:
        pickle.loads(pickle.dumps(plugin))
    except Exception as error:
        raise BrokenRuleError(f"{error}. Define its functions at the top of a module") from None


def _loads(plugin: Plugin, registry: Registry) -> None:
    """Data must make a valid study of the library's example."""
    is_preset = isinstance(plugin, Preset)
    study = {"format": 1, "base": "rvs-5000"} | ({} if is_preset else {"actions": plugin.name})
    load_recipe(Recipe(given_document("a sample study", study), plugin.name if is_preset else None, (), ()), registry)
