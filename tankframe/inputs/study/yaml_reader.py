"""YAML 1.2 into plain data.

Built from ruamel.yaml's events and not by its loader, so that no tag makes an object, and so that the limits
stop a hostile file before it is expanded.
"""

import re
from collections.abc import Iterator
from typing import Any

from tankframe.inputs.study.keys import MOST_ALIASES, MOST_DEPTH, MOST_VALUES, Key, dotted, too_deep, too_many
from tankframe.kernel.errors import InputError, Problem

_KEYWORDS = {"": None, "~": None, "null": None, "true": True, "false": False, ".nan": float("nan")}
_KEYWORDS |= {".inf": float("inf"), "+.inf": float("inf"), "-.inf": float("-inf")}
_INTEGER = re.compile(r"[-+]?[0-9]+")
_FLOAT = re.compile(r"[-+]?(\.[0-9]++|[0-9]++(\.[0-9]*+)?)([eE][-+]?[0-9]++)?")


def read_yaml(text: str, name: str) -> tuple[Any, dict[Key, int], list[Problem]]:
    """The data, the line of each key, and any duplicate keys."""
    from ruamel.yaml import YAML
    from ruamel.yaml.error import YAMLError

    # Web pages and word processors put no-break spaces into pasted text.
    reader = _Reader(YAML(typ="safe", pure=True).parse(text.replace("\u00a0", " ")), name)
    try:
        return reader.document(), reader.lines, reader.problems
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        mark = getattr(error, "problem_mark", None)
        line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
        message = getattr(error, "problem", None) or str(error).partition("\n")[0]
        fix = "Indent with spaces, not tabs." if "\\t" in message else "Check the indentation, quotes and brackets."
        raise InputError(Problem(f"not valid YAML: {message}", fix, name, line)) from None


def _scalar(text: str) -> Any:
    if text.lower() in _KEYWORDS:
        return _KEYWORDS[text.lower()]
    if _INTEGER.fullmatch(text) and len(text) < 30:
        # A name such as 007 keeps its zeros. Where a number is wanted, the text is read as one.
        return text if re.match("0[0-9]", text) else int(text)
    return float(text) if _FLOAT.fullmatch(text) else text


class _Reader:
    def __init__(self, events: Iterator[Any], name: str) -> None:
        self.events, self.name = events, name
        self.lines: dict[Key, int] = {}
        self.problems: list[Problem] = []
        # Each anchor's data, and the number of values in it.
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.value_count = 0
        self.alias_count = 0

    def document(self) -> Any:
        data = None
        for event in self.events:
            if type(event).__name__ == "DocumentStartEvent":
                found = self.value(next(self.events), ())
                if found is not None and data is not None:
                    raise self.refuse(event, "the file holds a second YAML document", "Remove the `---`.")
                data = data if found is None else found
        return data

    def refuse(self, event: Any, message: str, fix: str) -> InputError:
        return InputError(Problem(message, fix, self.name, event.start_mark.line + 1))

    def value(self, event: Any, key: Key) -> Any:
        """The value that begins with this event, and stands under this key."""
        kind = type(event).__name__
        line = event.start_mark.line + 1
        count_before = self.value_count
        self.lines.setdefault(key, line)
        if len(key) > MOST_DEPTH:
            raise too_deep(self.name, line)
        value, size = self.alias(event) if kind == "AliasEvent" else (None, 1)
        self.value_count += size
        if self.value_count > MOST_VALUES:
            raise too_many(self.name, line)
        if kind == "AliasEvent":
            return value
        if event.tag is not None:
            raise self.refuse(event, "YAML tags such as `!!` are not allowed", "Remove the tag.")
        if kind == "ScalarEvent":
            value = event.value if event.style else _scalar(event.value)
        elif kind == "SequenceStartEvent":
            value = [self.value(item, (*key, index)) for index, item in enumerate(self.members())]
        else:
            value = self.mapping(key)
        if event.anchor:
            self.anchors[event.anchor] = value, self.value_count - count_before
        return value

    def alias(self, event: Any) -> tuple[Any, int]:
        self.alias_count += 1
        if self.alias_count > MOST_ALIASES:
            raise self.refuse(event, f"there are more aliases than the limit of {MOST_ALIASES}", "Use `base`.")
        if event.anchor not in self.anchors:
            raise self.refuse(event, f"the alias *{event.anchor} names no finished anchor", "Define it above.")
        return self.anchors[event.anchor]

    def members(self) -> Iterator[Any]:
        for event in self.events:
            if type(event).__name__.endswith("EndEvent"):
                return
            yield event

    def mapping(self, key: Key) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for event in self.members():
            if type(event).__name__ != "ScalarEvent":
                raise self.refuse(event, "a key must be plain text", "Check the brackets and colons.")
            inner = (*key, event.value)
            line = event.start_mark.line + 1
            if event.value in own:
                message = f"duplicate key, first on line {self.lines[inner]}"
                self.problems.append(Problem(message, "Keep one.", self.name, line, dotted(inner)))
            self.lines[inner] = line
            own[event.value] = self.value(next(self.events), inner)
        # YAML's merge key: the mapping's own keys win, and then those of the first that is merged in.
        merged_in = own.get("<<")
        merged_in = merged_in if isinstance(merged_in, list) else [merged_in]
        if all(isinstance(each, dict) for each in merged_in):
            del own["<<"]
            return {name: item for each in (*reversed(merged_in), own) for name, item in each.items()}
        return own
