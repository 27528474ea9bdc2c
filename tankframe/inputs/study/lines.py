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
    holders: list[tuple[Key, int | None]] = []
    words: list[str] = []
    awaited = False
    for token, line in tokens:
        if token == "\n":
            if not holders and key:
                return
            continue
        if token in "]}":
            del holders[-1:]
            awaited = False
        elif token == "," and holders:
            holder, index = holders[-1]
            holders[-1] = holder, None if index is None else index + 1
            words, awaited = [], True
        else:
            if awaited and holders:
                holder, index = holders[-1]
                if index is None and token not in ":=":
                    words += [] if token == "." else [_name(token)]
                    continue
                key, awaited = (*holder, *(words if index is None else [index])), False
                yield key, line
            if token in "[{":
                holders.append((key, 0 if token == "[" else None))
                words, awaited = [], True


def json_lines(text: str) -> Iterator[tuple[Key, int]]:
    return _value_lines(_tokens(text), ())


def toml_lines(text: str) -> Iterator[tuple[Key, int]]:
    tokens = _tokens(text)
    table: Key = ()
    counts: dict[Key, int] = {}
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
                    counts[table] = counts.get(table, -1) + 1
                if table in counts:
                    table = (*table, counts[table])
            yield table, line
            words, brackets = [], 0
        elif token == "=":
            key, words = (*table, *words), []
            yield key, line
            yield from _value_lines(tokens, key)
        elif token not in "].\n":
            words.append(_name(token))
