"""Checking data against a schema: units and dates become plain numbers, and every fault is worded for people."""

import datetime
import math
import re
from collections.abc import Iterator
from typing import Any

from attrs import define, field
from jsonschema import ValidationError

from tankframe.inputs.parsing.dates import parse_date, possible_dates, service_age
from tankframe.inputs.parsing.quantities import parse_quantity
from tankframe.inputs.study.keys import Key, dotted
from tankframe.inputs.study.layers import Stack
from tankframe.inputs.study.schemas import Schema
from tankframe.inputs.study.validator import Validator
from tankframe.kernel.errors import Problem, UnsuitableError, suggest
from tankframe.kernel.tank import element_names

_TYPE_WORDS = {
    "number": "a number",
    "integer": "a whole number",
    "string": "text",
    "boolean": "true or false",
    "array": "a list",
    "object": "keys and values",
}
_BOUND_WORDS = {
    "minimum": "is below the least allowed value,",
    "maximum": "is above the greatest allowed value,",
    "exclusiveMinimum": "must be above",
    "exclusiveMaximum": "must be below",
}


@define
class Validation:
    """Gathers every problem of one study. `courses` and `commissioned` are None where they are not known."""

    stack: Stack
    courses: int | None = None
    commissioned: datetime.date | None = None
    problems: list[Problem] = field(factory=list)
    _faulty: set[Key] = field(factory=set)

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
        settled = set(self._faulty)
        for error in Validator(schema).iter_errors(value):
            at = (*key, *error.absolute_path)
            if not any(at[:length] in settled for length in range(len(at) + 1)):
                for where, message, fix in _worded(error, at):
                    if where not in self._faulty:
                        self.report(where, message, fix)
        self._check_annotations(value, schema, key)
        return value

    def _normalised(self, value: Any, schema: Schema, key: Key) -> Any:
        if value is None and _types(schema)[:1] == ["array"]:
            return []
        if isinstance(value, dict) and "object" in _types(schema):
            defaults = {
                name: part["default"] for name, part in schema.get("properties", {}).items() if "default" in part
            }
            value = value | {name: default for name, default in defaults.items() if name not in value}
            return {name: self._normalised(item, _member(schema, name), (*key, name)) for name, item in value.items()}
        if isinstance(value, list) and "array" in _types(schema):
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
        return int(value) if isinstance(value, float) and _types(schema) == ["integer"] and value % 1 == 0 else value

    def _from_text(self, text: str, schema: Schema) -> Any:
        if schema.get("format") == "date":
            return parse_date(text).isoformat()
        if schema.get("x-date") and (possible_dates(text) or re.fullmatch(r"\d{4}-\d+-\d+", text)):
            return service_age(parse_date(text), self.commissioned)
        if "x-names" in schema and text[:1].isalpha():
            if text not in schema["x-names"]:
                raise UnsuitableError(f"'{text[:60]}' is not one of the choices", suggest(text, schema["x-names"]))
            return text
        if "number" in _types(schema) or _types(schema) == ["integer"]:
            return parse_quantity(text, schema.get("x-unit"))
        return text

    def _check_annotations(self, value: Any, schema: Schema, key: Key) -> None:
        """The rules that JSON Schema cannot state."""
        if isinstance(value, dict):
            for name, item in value.items():
                self._check_annotations(item, _member(schema, name), (*key, name))
                if schema.get("x-element-keys"):
                    self.check_element(name, (*key, name), "courses")
            if schema.get("x-distribution") and self.is_sound(*key):
                for where, message, fix in _distribution_faults(value):
                    self.report((*key, *where), message, fix)
        elif isinstance(value, list):
            for place, item in enumerate(value):
                self._check_annotations(item, schema.get("items", {}), (*key, place))
            if schema.get("x-per-course") and self.courses not in (None, len(value)):
                message = f"has {len(value)} values, and the tank has {self.courses} courses"
                self.report(key, message, "Give one value, or one for each course.")
        elif isinstance(value, str) and "x-element" in schema:
            self.check_element(value, key, *{schema["x-element"]} - {"one"})

    def check_element(self, name: str, key: Key, *others: str) -> None:
        names = (*element_names(self.courses or 200), *others)
        if name not in names:
            beyond = self.courses and re.fullmatch(r"course-\d+", name)
            fix = f"Its courses are course-1 to course-{self.courses}." if beyond else suggest(name, names)
            self.report(key, f"the tank has no element '{name[:60]}'", fix)


def _types(schema: Schema) -> list[str]:
    types = schema.get("type", [])
    return [types] if isinstance(types, str) else list(types)


def _member(schema: Schema, name: str) -> Schema:
    """The schema of one key of an object; empty if it says nothing."""
    member = schema.get("properties", {}).get(name)
    if member is None:
        patterns = schema.get("patternProperties", {})
        matching = (part for pattern, part in patterns.items() if re.search(pattern, name))
        member = next(matching, schema.get("additionalProperties"))
    return member if isinstance(member, dict) else {}


def _worded(error: ValidationError, key: Key) -> Iterator[tuple[Key, str, str]]:
    schema: Any = error.schema
    value, rule, limit = error.instance, error.validator, error.validator_value
    assert isinstance(rule, str)
    hint, shown = schema.get("x-hint", ""), repr(value)[:60]
    if rule == "additionalProperties" and isinstance(value, dict):
        for name in (name for name in value if not _member(schema, name)):
            fix = suggest(name, [*schema.get("properties", {}), *schema.get("x-example-keys", [])])
            if "x-keys" in schema:
                fix = schema["x-keys"]
            elif name[:1].isdigit():
                fix = "Inside braces a decimal comma starts a new key: use a point, or put the value in quotes."
            yield (*key, name), "unknown key", fix
    elif rule == "required" and isinstance(value, dict) and isinstance(limit, list):
        for name in (name for name in limit if name not in value):
            member = _member(schema, name)
            yield (*key, name), "is missing", member.get("x-missing") or f"Add it: {_about(member)}"
    elif rule == "type":
        words = [word for name, word in _TYPE_WORDS.items() if name in _types(schema)]
        wanted = " or ".join(word for word in words if word != "text" or "x-unit" not in schema)
        found = "has no value" if value is None else f"{shown} is of the wrong kind"
        yield (
            key,
            found,
            f"Give {wanted}{', in quotes' if words[-1:] == ['text'] and 'x-unit' not in schema else ''}.",
        )
    elif rule == "enum" and isinstance(limit, list):
        yield key, f"{shown} is not one of the choices", suggest(value, map(str, limit))
    elif rule in _BOUND_WORDS:
        unit = f" {schema['x-unit']}" if "x-unit" in schema else ""
        if isinstance(value, int | float) and value < 0:
            hint = "A standard deviation cannot be negative." if key[-1] == "sd" else "It cannot be negative."
        yield (
            key,
            f"{value:g}{unit} {_BOUND_WORDS[rule]} {limit:g}{unit}",
            hint or "Check the value and its unit.",
        )
    elif rule in ("minItems", "minProperties"):
        yield key, "has too few entries", f"Give at least {limit}."
    elif rule == "maxProperties":
        yield key, f"has more entries than the limit of {limit}", hint or "Give fewer."
    elif rule == "maxLength":
        yield key, f"is longer than the limit of {limit} characters", "Shorten it."
    else:
        yield key, error.message[:200], hint or f"See `tankframe schema` for {dotted(key)}."


def _about(schema: Schema) -> str:
    if "description" in schema:
        return str(schema["description"][0].lower() + schema["description"][1:])
    return f"one of {', '.join(map(str, schema['enum']))}." if "enum" in schema else "it has no default."


def _distribution_faults(law: dict[str, Any]) -> Iterator[tuple[Key, str, str]]:
    kind = law["distribution"]
    needed = ("lower", "upper") if kind == "uniform" else ("mean", "sd")
    fix = f"A {kind} distribution takes {' and '.join(needed)}."
    for name in law:
        if name not in (*needed, "distribution"):
            yield (name,), "does not belong here", fix
    if missing := [name for name in needed if name not in law]:
        yield from (((name,), "is missing", fix) for name in missing)
    elif kind == "uniform":
        if law["lower"] > law["upper"]:
            yield ("lower",), "is above the upper bound", "Swap them."
    elif kind not in ("normal", "gumbel") and law["sd"] > 10 * law["mean"]:
        yield ("sd",), f"is more than ten times the mean, too much for a {kind} law", "Check both values."
