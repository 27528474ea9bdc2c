"""The line of each key in JSON and TOML text, which their parsers do not report. Used only for messages."""

import json
import re
from collections.abc import Iterator

from tankframe.inputs.study.keys import Key

_TOKEN = re.compile(
    r'''"""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'|\#[^\n]*|[][{},:=.\n]|[^][{},:=.\s"'\#]+'''
)


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    line = 1
    for match in _TOKEN.finditer(text):
        if not match[0].startswith("#"):
            yield match[0], line
        line += match[0].count("\n")


def _name(token: str) -> str:
    try:
        return str(json.loads(token)) if token.startswith('"') else token.strip("'")
    except ValueError:
        return token


def _value_lines(tokens: Iterator[tuple[str, int]], key: Key) -> Iterator[tuple[Key, int]]:
    """The keys inside one value, in brackets and braces, which JSON and TOML write alike."""
    # The open lists and mappings: the key of each, and a list's current index. A mapping's index is None.
    containers: list[tuple[Key, int | None]] = []
    words: list[str] = []
    expects_member = False
    for token, line in tokens:
        if token == "\n":
            if not containers and key:
                return
            continue
        if token in "]}":
            del containers[-1:]
            expects_member = False
        elif token == "," and containers:
            container, index = containers[-1]
            containers[-1] = container, None if index is None else index + 1
            words, expects_member = [], True
        else:
            if expects_member and containers:
                container, index = containers[-1]
                if index is None and token not in ":=":
                    if token != ".":
                        words.append(_name(token))
                    continue
                key = (*container, *words) if index is None else (*container, index)
                expects_member = False
                yield key, line
            if token in "[{":
                containers.append((key, 0 if token == "[" else None))
                words, expects_member = [], True


def json_lines(text: str) -> Iterator[tuple[Key, int]]:
    return _value_lines(_tokens(text), ())


def toml_lines(text: str) -> Iterator[tuple[Key, int]]:
    tokens = _tokens(text)
    table: Key = ()
    # The current index in each [[array of tables]].
    indices: dict[Key, int] = {}
    words: list[str] = []
    brackets = 0
    for token, line in tokens:
        if token == "[":
            brackets += 1
        elif token == "]" and words:
            table = ()
            for place, word in enumerate(words, 1):
                table = (*table, word)
                if brackets == 2 and place == len(words):
                    indices[table] = indices.get(table, -1) + 1
                if table in indices:
                    table = (*table, indices[table])
            yield table, line
            words, brackets = [], 0
        elif token == "=":
            key, words = (*table, *words), []
            yield key, line
            yield from _value_lines(tokens, key)
        elif token not in "].\n":
            words.append(_name(token))
