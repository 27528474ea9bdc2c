"""Checking data against a schema: units and dates become plain numbers, and every fault is worded for people."""

import datetime
import math
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from attrs import define, field
from jsonschema import Draft202012Validator, ValidationError, validators

from tankframe.inputs.cells.dates import parse_date, possible_dates, service_age
from tankframe.inputs.cells.quantities import parse_pipe_size, parse_quantity
from tankframe.inputs.study.faults import distribution_faults, member_schema, types_of, worded
from tankframe.inputs.study.keys import Key
from tankframe.inputs.study.layers import Stack
from tankframe.inputs.study.schemas import Schema, without_defaults
from tankframe.kernel.choice import Choice
from tankframe.kernel.distributions import TabulatedOption, law_of
from tankframe.kernel.errors import InputError, Problem, UnsuitableError, suggest
from tankframe.kernel.records import Plugin
from tankframe.kernel.registry import Registry
from tankframe.kernel.repairs import STANDARD_REPAIRS
from tankframe.kernel.tank import standard_names

_MOST_REMEMBERED = 20_000
# Each schema is kept, so that its id is not given to another.
_valid: dict[tuple[int, str], Schema] = {}


def _properties(validator: Any, members: dict[str, Schema], value: Any, schema: Schema) -> Iterator[ValidationError]:
    """jsonschema's `properties`, which skips a value that it has found valid before: a farm's tanks share most."""
    for name in (name for name in members if name in value) if isinstance(value, dict) else ():
        key = id(members[name]), repr(value[name])
        if key not in _valid:
            errors = list(validator.descend(value[name], members[name], path=name, schema_path=name))
            yield from errors
            if len(_valid) >= _MOST_REMEMBERED:
                _valid.clear()
            if not errors and len(key[1]) < 2000:
                _valid[key] = members[name]


Validator: Any = validators.extend(Draft202012Validator, {"properties": _properties})  # type: ignore[no-untyped-call]


@define
class Validation:
    """Gathers every problem of one study. `courses` and `commissioned` are None where they are not known.

    `elements` are the tank's, once it is built. Until then, names of elements wait in `unchecked`, if that is a list.
    `used` gathers the plugins that the tank, its rates and the actions turn out to use.
    """

    stack: Stack
    courses: int | None = None
    commissioned: datetime.date | None = None
    problems: list[Problem] = field(factory=list)
    registry: Registry = field(factory=lambda: Registry((), ()))
    elements: tuple[str, ...] | None = None
    unchecked: list[tuple[str, Key, tuple[str, ...]]] | None = None
    used: dict[Plugin, Choice] = field(factory=dict)
    _faulty: set[Key] = field(factory=set)
    # The keys of plugins' distributions, which schemas of their own have checked.
    _tabulated: set[Key] = field(factory=set)

    def report(self, key: Key, message: str, fix: str = "") -> None:
        self._faulty.add(key)
        self.problems.append(self.stack.problem(key, message, fix))

    def excuse(self, key: Key) -> None:
        """Report nothing at a key whose absence follows from a problem already reported."""
        if self.stack.rank(key) < 0:
            self._faulty.add(key)

    def is_sound(self, *key: str | int) -> bool:
        """Whether nothing is wrong at the key, above it or below it."""
        return not any(key[: len(faulty)] == faulty[: len(key)] for faulty in self._faulty)

    def checked(self, value: Any, schema: Schema, key: Key = ()) -> Any:
        """The value with its defaults filled in and its quantities in the schema's units."""
        value = self._normalised(value, schema, key)
        settled = self._faulty | self._tabulated
        for error in Validator(schema).iter_errors(value):
            at = (*key, *error.absolute_path)
            if not any(at[:length] in settled for length in range(len(at) + 1)):
                if at[-1:] == ("distribution",) and error.validator == "enum":
                    kinds = [entry.plugin.name for entry in self.registry.of_hook("distribution")]
                    error.validator_value = [*error.validator_value, *kinds]
                for where, message, fix in worded(error, at):
                    if where not in self._faulty:
                        self.report(where, message, fix)
        self._check_annotations(value, schema, key)
        return value

    def _normalised(self, value: Any, schema: Schema, key: Key) -> Any:
        if value is None and types_of(schema)[:1] == ["array"]:
            return []
        if isinstance(value, dict) and schema.get("x-distribution") and self._names_a_plugin(value.get("distribution")):
            return self._plugin_distribution(value, schema, key)
        if isinstance(value, dict) and "object" in types_of(schema):
            defaults = {
                name: part["default"] for name, part in schema.get("properties", {}).items() if "default" in part
            }
            value = value | {name: default for name, default in defaults.items() if name not in value}
            return {
                name: self._normalised(item, member_schema(schema, name), (*key, name)) for name, item in value.items()
            }
        if isinstance(value, list) and "array" in types_of(schema):
            if len(value) > schema.get("maxItems", math.inf):
                self.report(
                    key,
                    f"has {len(value):,} entries, above the limit of {schema['maxItems']:,}",
                    "Shorten it.",
                )
                return []
            return [self._normalised(item, schema.get("items", {}), (*key, at)) for at, item in enumerate(value)]
        try:
            if isinstance(value, str):
                value = self._from_text(value, schema)
            if isinstance(value, int | float) and not -1e300 < value < 1e300:
                raise UnsuitableError(
                    f"{str(value)[:20].replace('nan', 'NaN')} is not a finite number", "Give a number."
                )
        except UnsuitableError as error:
            self.report(key, error.message, error.fix)
        return int(value) if isinstance(value, float) and types_of(schema) == ["integer"] and value % 1 == 0 else value

    def _names_a_plugin(self, distribution: object) -> bool:
        return any(entry.plugin.name == distribution for entry in self.registry.of_hook("distribution"))

    def _plugin_distribution(self, value: dict[str, Any], quantity: Schema, key: Key) -> Any:
        parameters = {name: item for name, item in value.items() if name != "distribution"}
        self._tabulated.discard(key)
        choice = self.chosen("distribution", value["distribution"], parameters, key, quantity.get("x-unit"))
        self._tabulated.add(key)
        if choice is None:
            return value
        option = TabulatedOption({"distribution": choice.name, **choice.options})
        try:
            option.law = law_of(choice)
        except InputError as error:
            self.refuse(key, error)
            return value
        if not quantity.get("minimum", -math.inf) <= option.law.mean <= quantity.get("maximum", math.inf):
            self.report(
                key, f"its mean of {option.law.mean:g} is out of range", "Check the parameters and their units."
            )
        return option

    def chosen(self, hook: str, name: str, given: dict[str, Any], key: Key, unit: str | None = None) -> Choice | None:
        """A plugin with the options given at a key, if they are sound. Options in the "same" unit are in `unit`."""
        try:
            found = self.registry.find(hook, name)
        except UnsuitableError as error:
            self.report(key, error.message, error.fix)
            return None
        schema, before = without_defaults(found.plugin.schema), len(self.problems)
        for option in schema["properties"].values():
            if option.get("x-unit") == "same" and option.pop("x-unit") and unit:
                option["x-unit"] = unit
        options = self.checked(given | found.plugin.defaults(given), schema, key)
        if len(self.problems) > before:
            return None
        self.used[found.plugin] = Choice(found.plugin, found.provider, options, partial(placed, self.stack, key))
        return self.used[found.plugin]

    def refuse(self, key: Key, error: InputError) -> None:
        """Note what a plugin found wrong at a key."""
        self._faulty.add(key)
        self.problems += error.problems

    def _from_text(self, text: str, schema: Schema) -> Any:
        if schema.get("format") == "date":
            return parse_date(text).isoformat()
        if schema.get("x-date") and (possible_dates(text) or re.fullmatch(r"\d{4}-\d+-\d+", text)):
            return service_age(parse_date(text), self.commissioned)
        if "x-names" in schema and text[:1].isalpha():
            if text not in schema["x-names"]:
                raise UnsuitableError(f"'{text[:60]}' is not one of the choices", suggest(text, schema["x-names"]))
            return text
        if schema.get("x-pipe-size"):
            return parse_pipe_size(text)
        if "number" in types_of(schema) or types_of(schema) == ["integer"]:
            return parse_quantity(text, schema.get("x-unit"))
        return text

    def _check_annotations(self, value: Any, schema: Schema, key: Key) -> None:
        """The rules that JSON Schema cannot state."""
        if isinstance(value, dict) and key not in self._tabulated:
            for name, item in value.items():
                self._check_annotations(item, member_schema(schema, name), (*key, name))
                if schema.get("x-element-keys"):
                    self.check_element(name, (*key, name), "courses")
                if schema.get("x-repair-keys"):
                    self._check_repair_kind(name, (*key, name))
            if schema.get("x-distribution") and self.is_sound(*key):
                for where, message, fix in distribution_faults(value):
                    self.report((*key, *where), message, fix)
        elif isinstance(value, list):
            for place, item in enumerate(value):
                self._check_annotations(item, schema.get("items", {}), (*key, place))
            if schema.get("x-per-course") and self.courses not in (None, len(value)):
                message = f"has {len(value)} values, and the tank has {self.courses} courses"
                self.report(key, message, "Give one value, or one for each course.")
        elif isinstance(value, str) and "x-element" in schema:
            self.check_element(value, key, *{schema["x-element"]} - {"one"})

    def _check_repair_kind(self, name: str, key: Key) -> None:
        kinds = dict.fromkeys([*STANDARD_REPAIRS, *(entry.plugin.name for entry in self.registry.of_hook("repair"))])
        if name not in kinds:
            self.report(key, f"there is no kind of repair '{name[:60]}'", suggest(name, kinds))

    def check_element(self, name: str, key: Key, *others: str) -> None:
        """The name must be an element's, or one of `others`."""
        if self.unchecked is not None:
            self.unchecked.append((name, key, others))
            return
        names = (*(self.elements or standard_names(self.courses or 200)), *others)
        if name not in names:
            beyond = self.courses and re.fullmatch(r"course-\d+", name)
            fix = f"Its courses are course-1 to course-{self.courses}." if beyond else suggest(name, names)
            self.report(key, f"the tank has no element '{name[:60]}'", fix)


def placed(stack: Stack, key: Key, error: UnsuitableError) -> Problem:
    """A plugin's refusal, at its entry in the study or at the option that it names."""
    return stack.problem((*key, *error.option.split(".")) if error.option else key, error.message, error.fix)
