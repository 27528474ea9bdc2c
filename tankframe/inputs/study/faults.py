"""What is wrong with a value, worded for people."""

import re
from collections.abc import Iterator
from typing import Any

from jsonschema import ValidationError

from tankframe.inputs.study.keys import Key, dotted
from tankframe.inputs.study.schemas import Schema
from tankframe.kernel.errors import suggest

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


def types_of(schema: Schema) -> list[str]:
    types = schema.get("type", [])
    return [types] if isinstance(types, str) else list(types)


def member_schema(schema: Schema, name: str) -> Schema:
    """The schema of one key of an object; empty if it says nothing."""
    member = schema.get("properties", {}).get(name)
    if member is None:
        patterns = schema.get("patternProperties", {})
        matching = (part for pattern, part in patterns.items() if re.search(pattern, name))
        member = next(matching, schema.get("additionalProperties"))
    return member if isinstance(member, dict) else {}


def worded(error: ValidationError, key: Key) -> Iterator[tuple[Key, str, str]]:
    schema: Any = error.schema
    value, rule, limit = error.instance, error.validator, error.validator_value
    assert isinstance(rule, str)
    hint, shown = schema.get("x-hint", ""), repr(value)[:60]
    if rule == "additionalProperties" and isinstance(value, dict):
        for name in (name for name in value if not member_schema(schema, name)):
            fix = suggest(name, [*schema.get("properties", {}), *schema.get("x-example-keys", [])])
            if "x-keys" in schema:
                fix = schema["x-keys"]
            elif name[:1].isdigit():
                fix = "Inside braces a decimal comma starts a new key: use a point, or put the value in quotes."
            yield (*key, name), "unknown key", fix
    elif rule == "required" and isinstance(value, dict) and isinstance(limit, list):
        for name in (name for name in limit if name not in value):
            member = member_schema(schema, name)
            yield (*key, name), "is missing", member.get("x-missing") or f"Add it: {_about(member)}"
    elif rule == "type":
        words = [word for name, word in _TYPE_WORDS.items() if name in types_of(schema)]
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


def distribution_faults(law: dict[str, Any]) -> Iterator[tuple[Key, str, str]]:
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
