"""Running the kit's rules on a plugin."""

import math
import pickle
import re
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Any

import numpy as np
from attrs import frozen
from jsonschema import Draft202012Validator, SchemaError

from tankframe.conformance import (
    aggregation,
    analyses,
    calibration,
    codes,
    cost,
    degradation,
    discounting,
    distributions,
    limit_states,
    planners,
    policies,
    presets,
    probability,
    readers,
    repairs,
    tank_keys,
)
from tankframe.conformance.rules import BrokenRuleError, Candidate, Limitation, Rule, require
from tankframe.conformance.sample_tank import TANK, TANK_KEYS, checked_options, sample_tank, with_keys
from tankframe.conformance.samples import PROVIDER
from tankframe.inputs.plugins import load_registry
from tankframe.kernel.errors import InputError, PluginError
from tankframe.kernel.records import FactorModel, Plugin, WearLaw, WorkListPlanner
from tankframe.kernel.registry import Registry, plugins_in
from tankframe.kernel.tank import Tank

RULES: Mapping[str, tuple[Rule, ...]] = {
    "degradation": degradation.RULES,
    "limit_state": (*limit_states.RULES, *codes.RULES),
    "element": tank_keys.ELEMENT_RULES,
    "tank_data": tank_keys.TANK_DATA_RULES,
    "repair": repairs.RULES,
    "distribution": distributions.RULES,
    "probability": probability.RULES,
    "aggregation": aggregation.RULES,
    "calibration": calibration.RULES,
    "cost": cost.RULES,
    "discounting": discounting.RULES,
    "planner": (*planners.RULES, *policies.RULES),
    "catalog": presets.RULES,
    "preset": presets.RULES,
    "reader": readers.RULES,
    "analysis": analyses.ANALYSIS_RULES,
    "section": analyses.SECTION_RULES,
}
LIMITATIONS: Mapping[str, tuple[Limitation, ...]] = {
    "degradation": degradation.LIMITATIONS,
    "limit_state": (*limit_states.LIMITATIONS, *codes.LIMITATIONS),
    "section": analyses.SECTION_LIMITATIONS,
}


@frozen
class Trial:
    """One rule tried on one plugin. `fault` is None if the plugin kept it."""

    rule: str
    fault: str | None


def check_plugin(plugin: Plugin, registry: Registry) -> list[Trial]:
    """Every rule, with the plugin's default options and with each of its examples."""
    rules = (planners.begins_with_the_work_list,) if isinstance(plugin, WorkListPlanner) else RULES[plugin.hook]
    trials = [
        _tried("options_schema", partial(_options_schema, plugin, registry)),
        _tried("pickling", partial(_pickling, plugin)),
    ]
    if trials[0].fault:
        return trials
    for candidate in _candidates(plugin, registry):
        trials += [_tried(rule.__name__, partial(rule, candidate), candidate.given) for rule in rules]
    return trials


@np.errstate(all="ignore")
def notes_on(plugin: Plugin, registry: Registry) -> list[str]:
    """The limitations of a plugin that has kept every rule, such as the studies that will refuse it."""
    notes: list[str] = []
    for limitation in LIMITATIONS.get(plugin.hook, ()):
        for candidate in _candidates(plugin, registry):
            try:
                notes += limitation(candidate)
            except (InputError, PluginError) as error:
                notes.append(f"`{limitation.__name__}` could not be tried: {error}")
    return list(dict.fromkeys(notes))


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
        with np.errstate(all="ignore"):
            attempt()
    except Exception as error:
        fault = str(error) if isinstance(error, BrokenRuleError | PluginError) else f"on the kit's samples: {error}"
        return Trial(rule, f"{fault} (with the options {dict(options)})" if options else fault)
    return Trial(rule, None)


# The rules and the notes must get the same candidates, since the results of their sample studies are kept by them.
@lru_cache(maxsize=1)
def _candidates(plugin: Plugin, registry: Registry) -> tuple[Candidate, ...]:
    """The plugin with each set of options to try: its defaults, its examples, and distributions in place of numbers."""
    tank, keys = _tank_for(plugin, registry)
    # A kind of element is called only if a study gives one of its keys.
    sets = [*([] if plugin.required or plugin.hook == "element" else [{}]), *plugin.examples]
    own_sets = len(sets)
    if sets and plugin.hook in ("degradation", "limit_state"):
        laws = _as_laws(plugin, checked_options(plugin, sets[0], registry, tank))
        sets += [{**sets[0], **laws}] if laws else []
    return tuple(
        Candidate(
            plugin,
            PROVIDER,
            checked_options(plugin, given, registry, tank),
            given=given,
            tank=tank,
            tank_keys=keys,
            registry=registry,
            made_up_laws=place >= own_sets,
        )
        for place, given in enumerate(sets)
    )


def _tank_for(plugin: Plugin, registry: Registry) -> tuple[Tank, Mapping[str, Any]]:
    """The sample tank, and its keys in a study.

    It has the first example of each other kind of element and tank data of the plugin's provider.
    """
    providers = {entry.provider for entry in registry.entries if entry.plugin is plugin}
    # A kind of element is given the tank without any plugin's elements.
    hooks = ("tank_data",) if plugin.hook in ("element", "tank_data") else ("tank_data", "element")
    examples = [
        (
            entry,
            checked_options(entry.plugin, entry.plugin.examples[0], registry, TANK) if entry.plugin.examples else {},
        )
        for entry in registry.entries
        if entry.provider in providers and entry.plugin.hook in hooks and entry.plugin is not plugin
    ]
    keys = {name: value for entry, _ in examples for each in entry.plugin.examples[:1] for name, value in each.items()}
    return sample_tank(examples) if examples else TANK, with_keys(TANK_KEYS, keys)


def _as_laws(plugin: Plugin, options: Mapping[str, Any]) -> dict[str, Any]:
    """A uniform distribution about the value of each option that may be random, to try the plugin with it."""
    laws = {}
    for name, value in options.items():
        schema = plugin.options[name]
        # A degradation model never gets a distribution for an option that is not among its variables.
        may_be_random = name in plugin.variables if isinstance(plugin, WearLaw | FactorModel) else True
        if may_be_random and schema.get("x-distribution") and isinstance(value, int | float):
            reach = 0.2 * abs(value) or 0.2
            least = schema.get("minimum", (schema.get("exclusiveMinimum", -math.inf) + value) / 2)
            lower, upper = max(value - reach, least), min(value + reach, schema.get("maximum", math.inf))
            laws[name] = {"distribution": "uniform", "lower": lower, "upper": upper}
    return laws


def _options_schema(plugin: Plugin, registry: Registry) -> None:
    require(bool(re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", plugin.name)), "the name is not lower-case words with hyphens")
    require(bool(plugin.summary and plugin.source), "it lacks a summary or a source")
    try:
        Draft202012Validator.check_schema(plugin.schema)
    except SchemaError as error:
        raise BrokenRuleError(f"the options are not a JSON Schema: {error.message}, at {error.json_path}") from None
    for name, option in plugin.options.items():
        require("description" in option, "an option has no description", option=name)
        require(
            name not in ("use", "target"), "an option has a name that is reserved in a pipeline's entries", option=name
        )
    named = {*plugin.required, *(name for group in plugin.exclusive for name in group)}
    require(
        named <= set(plugin.options), "`required` or `exclusive` names no option", names=named - set(plugin.options)
    )
    try:
        candidates = _candidates(plugin, registry)
    except InputError as error:
        raise BrokenRuleError(f"a default or an example is not valid: {error}") from None
    require(bool(candidates), "it cannot be tried on its defaults, so it needs `examples`")


def _pickling(plugin: Plugin) -> None:
    try:
        pickle.loads(pickle.dumps(plugin))
    except Exception as error:
        raise BrokenRuleError(f"{error}. Define its functions at the top of a module") from None
