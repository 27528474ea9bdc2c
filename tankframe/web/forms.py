"""A form made from a study's schema, so that the keys of plugins appear in it too."""

import copy
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from attrs import define, field

from tankframe.inputs.study.keys import ABSENT, Key, dotted, lookup, put
from tankframe.inputs.study.schemas import Schema
from tankframe.kernel.errors import Problem
from tankframe.web.fields import Field, title_of

# Keys that speak of files, and not of the tank.
_HIDDEN = frozenset({"format", "source", "assumed", "file", "wear_law", "optional_parts", "photos", "logo"})
_RATE_KEYS = ("mean", "sd", "distribution")
_SPARE_ROWS, _SPARE_COURSES = 2, 10


@define(eq=False)
class Group:
    """Fields, and groups within. A list has `rows` instead, each a group for one item.

    A list that `may_be_empty` can say that there are none, which differs from saying nothing. Then it `is_empty`.
    """

    key: Key
    title: str
    help: str = ""
    fields: list[Field] = field(factory=list)
    groups: list["Group"] = field(factory=list)
    rows: list["Group"] = field(factory=list)
    errors: list[str] = field(factory=list)
    may_be_empty: bool = False
    is_empty: bool = False

    @property
    def name(self) -> str:
        return dotted(self.key)

    def within(self) -> Iterator["Group"]:
        yield self
        for each in (*self.groups, *self.rows):
            yield from each.within()

    def every_field(self) -> list[Field]:
        return [each for group in self.within() for each in group.fields]

    @property
    def has_errors(self) -> bool:
        return any(each.errors for each in self.within()) or any(each.errors for each in self.every_field())

    @property
    def is_used(self) -> bool:
        return self.has_errors or self.is_empty or any(each.value is not None for each in self.every_field())


@define
class Form:
    """`data` is the study's own. `inherited` is the whole of it, with its bases and defaults, if it can be loaded."""

    data: Mapping[str, Any]
    units: str
    inherited: Mapping[str, Any] = field(factory=dict)
    origins: Mapping[str, str] = field(factory=dict)

    def field_at(self, key: Key, schema: Schema) -> Field:
        return Field(
            key, schema, _at(self.data, key), _at(self.inherited, key), self.units, self.origins.get(dotted(key), "")
        )

    def group_at(self, key: Key, schema: Schema, names: Iterable[str] | None = None) -> Group:
        """Of all the schema's keys, or of these `names`."""
        group = Group(key, title_of(key[-1]) if key else "", str(schema.get("description", "")).replace("`", ""))
        if "properties" in schema.get("items", {}):
            given = _at(self.data, key)
            count = len(given) if isinstance(given, list) else 0
            spare = _SPARE_COURSES if key[-1] == "courses" and not count else _SPARE_ROWS
            group.rows = [self.group_at((*key, place), schema["items"]) for place in range(count + spare)]
            group.may_be_empty = not (count or "default" in schema or schema.get("minItems"))
            group.is_empty = given == []
            return group
        if schema.get("x-distribution"):
            return self._rate(group, schema)
        for name in (each for each in names or schema["properties"] if each not in _HIDDEN):
            part = schema["properties"][name]
            if "properties" in part or "properties" in part.get("items", {}):
                group.groups.append(self.group_at((*key, name), part))
            elif part.get("type") != "object":
                group.fields.append(self.field_at((*key, name), part))
        # A base is seldom wanted, so it does not lead the form.
        group.fields.sort(key=lambda each: each.key[-1] == "base" and each.value is None)
        return group

    def _rate(self, group: Group, schema: Schema) -> Group:
        """A plain number stands in the field of the mean."""
        group.fields = [self.field_at((*group.key, name), schema["properties"][name]) for name in _RATE_KEYS]
        if not isinstance(value := _at(self.data, group.key), dict):
            group.fields[0].value = value
        return group


def filled(data: Mapping[str, Any], groups: Iterable[Group], answers: Mapping[str, str]) -> dict[str, Any]:
    """The study with the form's answers, which may `remove` a row, or say that a list is `empty`.

    What the form does not show stays as it is.
    """
    result = copy.deepcopy(dict(data))
    every = [inner for each in groups for inner in each.within()]
    for group in every:
        values = {each.key: each.parsed(answers.get(each.name, each.text)) for each in group.fields}
        if all(values[each.key] == each.value for each in group.fields):
            continue
        if tuple(key[-1] for key in values) == _RATE_KEYS and list(values.values())[1:] == [None, None]:
            values = {group.key: values[(*group.key, "mean")]}
        for key, value in values.items():
            put(result, key, value)
    for group in (each for each in every if each.rows):
        for each in (each for each in (group, *group.rows) if each.name == answers.get("remove")):
            if lookup(result, each.key) is not ABSENT:
                put(result, each.key, None)
        if group.name == answers.get("empty") and lookup(result, group.key) is ABSENT:
            put(result, group.key, [])
    return _pruned(result) or {}


def _pruned(node: Any, key: str = "") -> Any:
    """Without empty fields, and the rows and sections that have nothing else. An action's empty `repairs` stays."""
    if isinstance(node, dict) and key not in ("actions", "pipeline"):
        return {name: kept for name, each in node.items() if (kept := _pruned(each, name)) is not None} or None
    if isinstance(node, list) and node and key != "actions":
        return [kept for each in node if (kept := _pruned(each)) is not None] or None
    return node


def place_problems(groups: Iterable[Group], problems: Iterable[Problem]) -> list[Problem]:
    """Put each problem at its field, or at the nearest group. Those with no place in the form are returned."""
    places: dict[str, Field | Group] = {}
    for group in (inner for each in groups for inner in each.within()):
        places |= {group.name: group, **{each.name: each for each in group.fields}}
    unplaced = []
    for problem in problems:
        parts = problem.key.split(".")
        # A check that lacks an input stands under `pipeline`, and names that input in its advice.
        named = re.findall(r"\b(?:tank|corrosion)(?:\.[\w-]+)+", problem.fix)
        names = [*(".".join(parts[:length]) for length in range(len(parts), 0, -1)), *named]
        if place := next((places[name] for name in names if name and name in places), None):
            about = "" if place.name in (problem.key, *named) else f"{problem.key.removeprefix(f'{place.name}.')}: "
            about = about or ("This " if problem.message.startswith(("is ", "has ")) else "")
            text = f"{about}{problem.message}. {problem.fix}".replace("`", "").strip()
            place.errors += [] if text in place.errors else [text]
        else:
            unplaced.append(problem)
    return unplaced


def _at(data: Mapping[str, Any], key: Key) -> Any:
    value = lookup(data, key)
    return None if value is ABSENT else value
