"""A draft as YAML, with each value's origin beside it and each missing key in its place."""

import json
import re
import textwrap
from collections.abc import Iterator
from copy import deepcopy
from typing import Any

from attrs import frozen

from tankframe.inputs.study.keys import key_of, put
from tankframe.inputs.study.schemas import Schema, study_schema
from tankframe.inputs.survey.draft.draft import Draft, place_in_study
from tankframe.kernel.registry import Registry

_HEADING = """\
# A tankframe study, drafted from the files under `readings`. Check each value against the origin beside it.
# Give every key marked MISSING, and take away any # before it. Then run `tankframe assess`.
"""
_OPTIONAL = """\
# Your own prices, for the work list. Any that you leave out is assumed, in US dollars. For example:
# prices: {currency: USD, reading: 3000, opening: 120000, patch: 600}
# What the inspector found, beside the readings. A priority is before-service, next-opening or monitor. For example:
# inspection:
#   observations:
#     - {part: roof, text: The vent's screen is torn, recommendation: Replace the screen, priority: before-service}
"""
_COMMENT_COLUMN = 36
_COURSES_EXAMPLE = "Write [{height: ..., thickness: ...}, ...], in m and mm or with units."


@frozen
class _Gap:
    """A missing key. It is commented out if a study without it is refused by that key's name.

    Any other stands with no value, which is refused by name too: else a default would take its place in silence.
    """

    about: str
    commented_out: bool


def commented_yaml(draft: Draft, registry: Registry) -> str:
    data, schema = deepcopy(draft.data), study_schema(registry)
    for key in draft.missing:
        put(data, key_of(key), _gap(key, schema))
    data["tank"] = dict(sorted(data["tank"].items(), key=lambda item: place_in_study(f"tank.{item[0]}")))
    notes = [
        textwrap.fill(_one_line(note), 118, initial_indent="# Note: ", subsequent_indent="#   ") for note in draft.notes
    ]
    return "\n".join([_HEADING, *_lines(data, "", "", draft.origins), "", _OPTIONAL, *notes]).rstrip() + "\n"


def _gap(dotted: str, schema: Schema) -> _Gap:
    key, holder = key_of(dotted), schema
    for part in key:
        holder, schema = schema, schema.get("items", {}) if isinstance(part, int) else schema["properties"][part]
    about = [schema.get("description", "")]
    if "enum" in schema:
        about.append(f"One of: {', '.join(schema['enum'])}.")
    elif dotted == "tank.courses":
        about.append(_COURSES_EXAMPLE)
    elif "x-unit" in schema:
        about.append(f"A bare number is in {schema['x-unit']}.")
    return _Gap(" ".join(about), key[-1] in (*holder.get("required", ()), *holder.get("x-required", ())))


def _lines(mapping: dict[str, Any], prefix: str, indent: str, origins: dict[str, str]) -> Iterator[str]:
    # A section with only comments in it would be refused as a whole, and its keys not named.
    has_values = any(not isinstance(value, _Gap) for value in mapping.values())
    for name, value in mapping.items():
        key = f"{prefix}{name}"
        if isinstance(value, _Gap):
            mark = "# " if value.commented_out and has_values else ""
            yield _commented(f"{indent}{mark}{name}:", f"MISSING: {value.about}")
        elif prefix.startswith("readings.") and isinstance(value, dict):
            yield _commented(f"{indent}{name}:", origins.get(key, ""))
            yield from (f"{indent}  {yaml_scalar(each)}: {_flow(own)}" for each, own in value.items())
        elif prefix.startswith(("readings.", "pipeline.limit_states.")):
            yield _commented(f"{indent}{name}: {_flow(value)}", origins.get(key, ""))
        elif isinstance(value, dict):
            yield f"{indent}{name}:"
            yield from _lines(value, f"{key}.", f"{indent}  ", origins)
        elif isinstance(value, list) and value:
            yield _commented(f"{indent}{name}:", origins.get(key, ""))
            for at, item in enumerate(value):
                # The dash must stand on a line that is not commented out.
                given_first = dict(sorted(item.items(), key=lambda each: isinstance(each[1], _Gap)))
                first, *others = _lines(given_first, f"{key}.{at}.", f"{indent}    ", origins)
                yield from (f"{indent}  - {first.lstrip()}", *others)
        else:
            yield _commented(f"{indent}{name}: {yaml_scalar(value)}", origins.get(key, ""))


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{yaml_scalar(name)}: {_flow(each)}" for name, each in value.items()) + "}"
    return f"[{', '.join(map(_flow, value))}]" if isinstance(value, list) else yaml_scalar(value)


def yaml_scalar(value: Any) -> str:
    if not isinstance(value, str):
        return json.dumps(value)
    is_word = re.fullmatch(r"[^\W\d][\w./-]*", value) and value.lower() not in ("true", "false", "null")
    if is_word or re.fullmatch(r"[\d./ ]+ [A-Za-z][\w/^]*|\d{4}-\d\d-\d\d", value):
        return value
    escaped = (each if each.isprintable() else f"\\U{ord(each):08x}" for each in json.dumps(value, ensure_ascii=False))
    return "".join(escaped)


def _commented(line: str, comment: str) -> str:
    return f"{line:<{_COMMENT_COLUMN}} # {_one_line(comment)}" if comment else line


def _one_line(text: str) -> str:
    """A line break in a cell's text would end the comment, and what follows would be read as keys."""
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())
