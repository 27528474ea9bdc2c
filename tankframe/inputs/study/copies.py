"""Taking out of a resolved study what it copied from its files, so that a corrected file is read anew."""

from typing import Any


def drop_copies(study: dict[str, Any]) -> None:
    """A value that has been changed since is the study's own, and stays."""
    _drop(study, study.pop("from_files", None))


def _drop(values: Any, copies: Any) -> None:
    if not (isinstance(values, dict) and isinstance(copies, dict)):
        return
    for key in copies.keys() & values.keys():
        value, copy = values[key], copies[key]
        if key == "observations" and isinstance(value, list) and isinstance(copy, list):
            value[:] = _own_observations(value, [each for each in copy if isinstance(each, dict)])
        _drop(value, copy)
        if value in ({}, []) or (value == copy and not isinstance(value, dict)):
            del values[key]


def _own_observations(observations: list[Any], copies: list[dict[str, Any]]) -> list[Any]:
    """One that the study adds to keeps its words and its part, by which it is matched again."""
    own = []
    for each in observations:
        alike = (
            one
            for one in copies
            if isinstance(each, dict) and all(one.get(key, each.get(key)) == each.get(key) for key in ("text", "part"))
        )
        if (copy := next(alike, None)) is None:
            own.append(each)
            continue
        copies.remove(copy)
        if each != copy:
            own.append({key: value for key, value in each.items() if key in ("text", "part") or copy.get(key) != value})
    return own
