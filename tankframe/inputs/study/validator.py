"""jsonschema's validator, less the work of checking the same part of a study again: a farm's tanks share most parts."""

from collections.abc import Iterator
from typing import Any

from jsonschema import Draft202012Validator, ValidationError, validators

from tankframe.inputs.study.schemas import Schema

_MOST_REMEMBERED = 20_000
# Each schema is kept, so that its id is not given to another.
_valid: dict[tuple[int, str], Schema] = {}


def _properties(validator: Any, members: dict[str, Schema], value: Any, schema: Schema) -> Iterator[ValidationError]:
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
