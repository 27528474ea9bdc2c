"""Reading a YAML, JSON or TOML file into plain data, within limits, and finding the line of any key."""

import datetime
import hashlib
import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from attrs import evolve, field, frozen

from tankframe.inputs.cells.dataframes import TableInMemory, copy_dataframe, is_dataframe
from tankframe.inputs.files import read_bytes
from tankframe.inputs.quantile_tables import option_of
from tankframe.inputs.study.keys import MOST_DEPTH, MOST_VALUES, Key, dotted, too_deep, too_many
from tankframe.inputs.study.yaml_reader import read_yaml
from tankframe.inputs.text import decode
from tankframe.kernel.errors import InputError, Problem, UnsuitableError
from tankframe.kernel.records import Plugin
from tankframe.kernel.scipy_laws import is_from_scipy

MOST_BYTES = 500_000
SUFFIXES = (".yaml", ".yml", ".json", ".toml")
# The parsers of JSON and TOML report no lines, so the text is scanned for them when an error needs one.
_TOKEN = re.compile(
    r'''"""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'|\#[^\n]*|[][{},:=.\n]|[^][{},:=.\s"'\#]+'''
)


@frozen(eq=False)
class Document:
    """Parsed input. `problems` are faults that did not stop the parsing, such as duplicate keys.

    `tables` holds the DataFrames that were given in it, by the names that stand for them in `data`.
    """

    name: str
    data: Any
    path: Path | None = None
    text: str = ""
    known_lines: Mapping[Key, int] | None = None
    problems: tuple[Problem, ...] = ()
    warning: str | None = None
    sha256: str = ""
    working_directory: Path | None = None
    tables: Mapping[str, TableInMemory] = field(factory=dict)

    @property
    def folder(self) -> Path:
        """What the paths in it are relative to."""
        folder = self.path.parent if self.path else Path()
        if self.working_directory is None or self.working_directory == Path.cwd():
            return folder
        return self.working_directory / folder

    def pinned(self) -> "Document":
        """A copy whose relative paths keep their meaning if the working directory changes."""
        return evolve(self, working_directory=self.working_directory or Path.cwd())

    @cached_property
    def _lines(self) -> Mapping[Key, int]:
        if self.known_lines is not None or self.path is None:
            return self.known_lines or {}
        return dict((toml_lines if self.path.suffix.lower() == ".toml" else json_lines)(self.text))

    def line(self, key: Key) -> int | None:
        """The line of the key, or of the nearest key that holds it."""
        for length in range(len(key), 0, -1):
            if key[:length] in self._lines:
                return self._lines[key[:length]]
        return 1 if self.path else None


def read_document(path: Path) -> Document:
    return _parse(path, read_bytes(path, MOST_BYTES))


def given_document(name: str, data: Any) -> Document:
    """Data that comes from a program, not from a file."""
    tables: dict[str, TableInMemory] = {}
    return Document(name, _plain(data, name, tables), tables=tables)


# A fleet reads the same few bases again and again. Nothing changes a document's data.
@lru_cache(maxsize=64)
def _parse(path: Path, content: bytes) -> Document:
    name, suffix = str(path), path.suffix.lower()
    text, warning = decode(content, name)
    lines, problems = None, list[Problem]()
    try:
        if suffix == ".json":
            data, problems = _read_json(text, name)
        elif suffix == ".toml":
            data = _read_toml(text, name)
        else:
            data, lines, problems = read_yaml(text, name)
    except RecursionError:
        raise too_deep(name) from None
    if not isinstance(data, dict):
        found = "is empty" if data is None else "does not hold keys and values"
        raise InputError(Problem(f"the file {found}", "`tankframe init` writes an example.", name, 1))
    return Document(
        name, _plain(data, name, {}), path, text, lines, tuple(problems), warning, hashlib.sha256(content).hexdigest()
    )


def _read_json(text: str, name: str) -> tuple[Any, list[Problem]]:
    repeats = []

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        repeats.append(len(dict(pairs)) < len(pairs))
        return dict(pairs)

    try:
        data = json.loads(text, object_pairs_hook=mapping, parse_int=lambda n: int(n) if len(n) < 30 else float(n))
    except json.JSONDecodeError as error:
        fix = "Look for a missing or extra comma, quote or bracket."
        raise InputError(Problem(f"not valid JSON: {error.msg}", fix, name, error.lineno)) from None
    problems, seen = list[Problem](), dict[Key, int]()
    for key, line in json_lines(text) if any(repeats) else ():
        if key in seen and not any(problem.key and dotted(key).startswith(f"{problem.key}.") for problem in problems):
            problems.append(Problem(f"duplicate key, first on line {seen[key]}", "Keep one.", name, line, dotted(key)))
        seen[key] = line
    return data, problems


def _read_toml(text: str, name: str) -> Any:
    # tomllib takes quadratic time over one very long dotted key.
    if re.search(r"(?m)^[ \t\[]*(?:(?:[\w-]++|\"[^\"\n]*+\"|'[^'\n]*+')[ \t]*+\.[ \t]*+){100}", text):
        raise too_deep(name)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        found = re.search(r"line (\d+)", str(error))
        line = int(found[1]) if found else text.rstrip("\n").count("\n") + 1
        message, fix, key = f"not valid TOML: {str(error).partition(' (at ')[0]}", "Check this line.", ""
        if re.search("overwrite|twice|Duplicate", message):
            message, fix = "duplicate key", "Keep one."
            key = next((dotted(each) for each, at in toml_lines(text) if at == line), "")
        raise InputError(Problem(message, fix, name, line, key)) from None


def _plain(data: Any, name: str, tables: dict[str, TableInMemory]) -> Any:
    """A copy made of JSON's types alone, within the limits on depth and size. DataFrames go into `tables`."""
    count = 0

    def copy(value: Any, depth: int) -> Any:
        nonlocal count
        count += 1
        if depth > MOST_DEPTH:
            raise too_deep(name)
        if count > MOST_VALUES:
            raise too_many(name)
        if type(value) in (int, float):
            return value
        if is_dataframe(value):
            table = copy_dataframe(value)
            tables[table.name] = table
            return table.name
        if isinstance(value, Plugin):
            fix = f"Give it to `load_study` in `plugins=[...]`, and put its name '{value.name}' here."
            raise InputError(Problem(f"a study names its plugins, and this is a {type(value).__name__}", fix, name))
        if is_from_scipy(value):
            value = _from_scipy(value, name)
        if hasattr(value, "tolist"):
            value = _from_numpy(value)
        if isinstance(value, Mapping):
            return {str(key): copy(item, depth + 1) for key, item in value.items()}
        if isinstance(value, list | tuple | range):
            return [copy(item, depth + 1) for item in value]
        if isinstance(value, datetime.date):
            return value.isoformat()[:10]
        return value if isinstance(value, int | float | None) else str(value).encode(errors="replace").decode()

    return copy(data, 0)


def _from_scipy(law: Any, name: str) -> dict[str, Any]:
    try:
        return option_of(law)
    except UnsuitableError as error:
        raise InputError(Problem(error.message, error.fix, name)) from None


def _from_numpy(value: Any) -> Any:
    """An array or a scalar in Python's own types."""
    kind = str(getattr(value, "dtype", ""))
    if kind in ("float16", "float32"):
        # By way of text, since a float32 of 0.99 is 0.9900000095 when widened.
        return value.astype(str).astype(float).tolist()
    if kind.startswith(("datetime64", "timedelta64")):
        # `tolist` would give nanoseconds, which could pass for a number of years.
        as_text = value.astype(str).tolist()
        return as_text[:10] if isinstance(as_text, str) and kind.startswith("datetime64") else as_text
    return value.tolist()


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
