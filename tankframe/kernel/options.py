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
    """The schema of an option that is a number.

    Parameters
    ----------
    description : str
        What it is, for the reference and for editors.
    unit : str, optional
        The unit in which the plugin gets it. A study may write it in any other.
    default : float, optional
        In `unit`.
    minimum, above, maximum : float, optional
        Its bounds, in `unit`. It may equal `minimum` and `maximum`, but not `above`.
    assumed : bool
        Whether no source gives the default. Results that use it then say so.

    Returns
    -------
    dict
        A JSON Schema.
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
    """The schema of an option that is one of some names.

    Parameters
    ----------
    description : str
        What it is.
    *names : str
        The choices. The first is the default.

    Returns
    -------
    dict
        A JSON Schema.
    """
    return {"description": description, "enum": list(names), "default": names[0]}


def flag(description: str, *, default: bool) -> dict[str, Any]:
    """The schema of an option that is true or false.

    Parameters
    ----------
    description : str
        What it is.
    default : bool

    Returns
    -------
    dict
        A JSON Schema.
    """
    return {"description": description, "type": "boolean", "default": default}


def element_list(*default: str) -> dict[str, Any]:
    """The schema of an option that lists elements, for `Tank.select`.

    Parameters
    ----------
    *default : str
        The names to take if the study gives none. `courses` stands for all courses.

    Returns
    -------
    dict
        A JSON Schema.
    """
    return {
        "description": "The elements to check; `courses` stands for all of them.",
        "type": "array",
        "items": {"type": "string", "x-element": "courses"},
        "minItems": 1,
        "default": list(default),
    }


def uncertain(schema: Mapping[str, Any]) -> dict[str, Any]:
    """Let a number be given as a distribution instead. Read it with `Distribution.from_option`.

    Parameters
    ----------
    schema : mapping
        From `quantity`.

    Returns
    -------
    dict
        A JSON Schema.
    """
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
    """Let an option be a list, with a value for each course from the bottom up. Read it with `for_element`.

    Parameters
    ----------
    schema : mapping
        That of one value.

    Returns
    -------
    dict
        A JSON Schema.
    """
    item = {key: value for key, value in schema.items() if key not in ("default", "x-assumed")}
    return {**_also(schema, "array"), "items": item, "x-per-course": True}


def for_element(option: Value | Sequence[Value], element: Element) -> Value:
    """A shell element's value of a `per_course` option.

    Parameters
    ----------
    option : object or sequence
        One value for all courses, or one for each.
    element : Element
        A course; or the junction, which takes the value of course 1.

    Returns
    -------
    object
    """
    value: Value = option[element.course - 1] if isinstance(option, list | tuple) else option  # type: ignore[assignment]
    return value


def _also(schema: Mapping[str, Any], other_type: str) -> dict[str, Any]:
    types = schema["type"]
    return {**schema, "type": [*([types] if isinstance(types, str) else types), other_type]}
