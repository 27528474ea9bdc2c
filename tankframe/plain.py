"""Results as JSON's own types."""

from collections.abc import Mapping
from typing import Any

import attrs


def plain(value: Any) -> Any:
    """Records as dictionaries and tuples as lists, all the way down."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, float | int | None):
        return value
    if isinstance(value, Mapping):
        return {plain(key): plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return {each.name: plain(getattr(value, each.name)) for each in shown_fields(type(value))}


def shown_fields(record: type) -> list[Any]:
    """Private fields stay out of JSON."""
    return [each for each in attrs.fields(record) if not each.name.startswith("_")]
