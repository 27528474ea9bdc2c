"""Results as JSON's own types."""

import datetime
from collections.abc import Mapping
from typing import Any

import attrs


def plain(value: Any) -> Any:
    """Records as dictionaries and tuples and arrays as lists, all the way down."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, float | int | None):
        return value
    if isinstance(value, Mapping):
        return {plain(key): plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if isinstance(value, datetime.date):
        return value.isoformat()
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if not attrs.has(type(value)):
        raise TypeError(f"JSON cannot hold a {type(value).__name__}")
    return {each.name: plain(getattr(value, each.name)) for each in shown_fields(type(value))}


def shown_fields(record: type) -> list[Any]:
    """Private fields stay out of JSON."""
    return [each for each in attrs.fields(record) if not each.name.startswith("_")]
