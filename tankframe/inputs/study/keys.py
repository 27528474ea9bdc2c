"""Keys into nested data, and the limits on how much of it an input may hold."""

from itertools import pairwise
from typing import Any, TypeAlias

from tankframe.kernel.errors import InputError, Problem

Key: TypeAlias = tuple[str | int, ...]

MOST_DEPTH = 16
MOST_VALUES = 20_000
MOST_ALIASES = 500
ABSENT: Any = object()


def dotted(key: Key) -> str:
    """The key as `--set` takes it."""
    return ".".join(str(part)[:60] for part in key)


def key_of(text: str) -> Key:
    """The key that `dotted` would write so."""
    return tuple(int(part) if part.isdecimal() else part for part in text.split("."))


def lookup(data: Any, key: Key) -> Any:
    """The value under the key, or ABSENT."""
    for part in key:
        in_list = isinstance(data, list) and isinstance(part, int) and part < len(data)
        if not (in_list or (isinstance(data, dict) and part in data)):
            return ABSENT
        data = data[part]
    return data


def put(data: Any, key: Key, value: Any) -> None:
    """Set the value under the key. Whatever on the way is not the mapping or list that it needs becomes one."""
    for part, following in pairwise(key):
        if isinstance(part, int):
            data.extend({} for _ in range(part + 1 - len(data)))
        kind = list if isinstance(following, int) else dict
        if not isinstance(lookup(data, (part,)), kind):
            data[part] = kind()
        data = data[part]
    data[key[-1]] = value


def too_deep(file: str, line: int | None = None) -> InputError:
    message = f"the nesting is deeper than the limit of {MOST_DEPTH} levels"
    return InputError(Problem(message, "Check the brackets and the indentation.", file, line))


def too_many(file: str, line: int | None = None) -> InputError:
    message = f"there are more values than the limit of {MOST_VALUES:,}, with any aliases written out"
    return InputError(Problem(message, "Check that it is the right file.", file, line))
