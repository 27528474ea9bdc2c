"""The lists that `compare` is given, as plain values with labels."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from tankframe.inputs.study.overrides import override_document
from tankframe.kernel.errors import InputError, Problem

# A float holds 15 digits; any more are the noise of arithmetic, as in 0.30000000000000004.
EXACT_DIGITS = 15
# A number longer than anyone types, such as a third, is rounded in its label.
TYPED_DIGITS, LABEL_DIGITS = 12, 6


def listed(name: str, values: Iterable[Any] | None) -> list[Any]:
    """The items of a list, an array, a range or a generator."""
    if values is None:
        return []
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        raise InputError(Problem(f"{name} must be a list or an array", "Put a single value in brackets."))
    return list(values)


def tidied(key: str, value: Any) -> Any:
    """The value of a key in Python's own types, without the noise of arithmetic. A table of readings stays as it is."""
    document = override_document(key, value)
    return value if document.tables else _rounded(document.data, EXACT_DIGITS)


def labelled(key: str, values: Iterable[Any]) -> dict[str, Any]:
    """Each distinct value under a short label of its own."""
    exact = {_label(key, value, EXACT_DIGITS): tidied(key, value) for value in values}
    short = {_label(key, value, LABEL_DIGITS): value for value in exact.values()}
    return short if len(short) == len(exact) else exact


def _label(key: str, value: Any, digits: int) -> str:
    data = _rounded(override_document(key, value).data, digits)
    return data if isinstance(data, str) else json.dumps(data, ensure_ascii=False)


def _rounded(data: Any, digits: int) -> Any:
    if isinstance(data, dict):
        return {key: _rounded(item, digits) for key, item in data.items()}
    if isinstance(data, list):
        return [_rounded(item, digits) for item in data]
    if not isinstance(data, float):
        return data
    exact = float(f"{data:.{EXACT_DIGITS}g}")
    return exact if exact == float(f"{data:.{TYPED_DIGITS}g}") else float(f"{data:.{digits}g}")
