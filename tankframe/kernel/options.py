"""Shorthands for the JSON Schemas of plugin options."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from tankframe.kernel.tank import Element

Value = TypeVar("Value")

DISTRIBUTIONS = ("normal", "lognormal", "gamma", "weibull", "gumbel", "uniform")


def quantity(
    description: str,
    unit: str | None = None,
    *,
    default: float | None = None,
    minimum: float | None = None,
    above: float | None = None,
    maximum: float | None = None,
    assumed: bool = False,
) -> dict[str, Any]:
    """A number. With a `unit` a study may write it in any other, and the plugin still gets this one.

    Results say so when an `assumed` default is used.
    """
    schema = {
        "description": description,
        "type": ["number", "string"] if unit else "number",
        "x-unit": unit,
        "default": default,
        "minimum": minimum,
        "exclusiveMinimum": above,
        "maximum": maximum,
        "x-assumed": assumed or None,
    }
    return {key: value for key, value in schema.items() if value is not None}


def one_of(description: str, *names: str) -> dict[str, Any]:
    """One of some names; the first is the default."""
    return {"description": description, "enum": list(names), "default": names[0]}


def flag(description: str, *, default: bool) -> dict[str, Any]:
    """True or false."""
    return {"description": description, "type": "boolean", "default": default}


def element_list(*default: str) -> dict[str, Any]:
    """Names of elements, for `Tank.select`."""
    return {
        "description": "The elements to check; `courses` stands for all of them.",
        "type": "array",
        "items": {"type": "string", "x-element": "courses"},
        "minItems": 1,
        "default": list(default),
    }


def uncertain(schema: Mapping[str, Any]) -> dict[str, Any]:
    """A quantity that may be a distribution instead, for `Distribution.from_option`."""
    value = {key: item for key, item in schema.items() if key not in ("default", "x-assumed", "description")}
    spread = {key: item for key, item in value.items() if key != "exclusiveMinimum"} | {"minimum": 0}
    return {
        **_also(schema, "object"),
        "x-distribution": True,
        "properties": {
            "distribution": {"enum": list(DISTRIBUTIONS)},
            "mean": value,
            "sd": spread,
            "lower": value,
            "upper": value,
        },
        "required": ["distribution"],
        "additionalProperties": False,
    }


def per_course(schema: Mapping[str, Any]) -> dict[str, Any]:
    """One value, or a list with one for each course from the bottom up, for `for_element`."""
    item = {key: value for key, value in schema.items() if key not in ("default", "x-assumed")}
    return {**_also(schema, "array"), "items": item, "x-per-course": True}


def for_element(option: Value | Sequence[Value], element: Element) -> Value:
    """A shell element's value of a `per_course` option. The junction takes that of course 1."""
    value: Value = option[element.course - 1] if isinstance(option, list | tuple) else option  # type: ignore[assignment]
    return value


def _also(schema: Mapping[str, Any], other_type: str) -> dict[str, Any]:
    types = schema["type"]
    return {**schema, "type": [*([types] if isinstance(types, str) else types), other_type]}
