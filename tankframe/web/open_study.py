"""A study that is open in the browser, and how an edit reaches it from a page that may be out of date."""

import copy
import hashlib
import json
import re
from collections.abc import Iterator
from typing import Any

from attrs import define, field, frozen

from tankframe.inputs.study.keys import ABSENT, Key, key_of, lookup, put
from tankframe.web.fields import key_title
from tankframe.web.jobs import Calculation

AGE, FILL, HISTORY = ("tank", "age"), ("tank", "product", "fill_height"), ("tank", "history")
READINGS, FINDINGS = ("readings",), ("inspection", "observations")
_MOST_VERSIONS = 100
# What is written to the folder while a study is not saved.
_KEPT = ("data", "file", "text", "units", "origins", "missing", "notes", "drafted", "digests", "uploads")


@frozen
class Version:
    """A study as a page showed it: its `own` data, the lists that its bases give, and the units.

    The findings that its files give are `found`, each by just the keys that let an entry of the study add to it.
    """

    own: dict[str, Any]
    inherited: dict[Key, list[Any]]
    units: str
    found: list[dict[str, Any]] = field(factory=list)

    @property
    def data(self) -> dict[str, Any]:
        """A copy to edit. A study's list replaces that of its base, so an edit must start from the base's."""
        data = copy.deepcopy(self.own)
        for key, items in self.inherited.items():
            if lookup(data, key) is ABSENT:
                put(data, key, copy.deepcopy(items))
        if self.found:
            put(data, FINDINGS, [*rows_at(data, FINDINGS), *copy.deepcopy(self.found)])
        return data

    def as_own(self, edited: dict[str, Any]) -> dict[str, Any]:
        """Without the inherited lists, and the files' findings, that were left alone."""
        own = copy.deepcopy(edited)
        if self.found:
            put(own, FINDINGS, [each for each in rows_at(own, FINDINGS) if each not in self.found])
            if not rows_at(own, FINDINGS):
                _remove(own, FINDINGS)
        for key, items in self.inherited.items():
            if lookup(own, key) is ABSENT:
                put(own, key, [])
            elif lookup(own, key) == items and lookup(self.own, key) is ABSENT:
                _remove(own, key)
        return own


@define(eq=False)
class OpenStudy:
    """`text` is that of its `file`, as it was opened or saved. `news` is told on the next page.

    By a file's name, `drafted` holds what it said of the tank, and `digests` which content that was. `origins` says
    where, by dotted key. The keys that a draft left `missing` must be given, even those that have a default.
    `uploads` wait for the user's word on whether one replaces a file of its name.
    """

    data: dict[str, Any]
    file: str = ""
    text: str = ""
    units: str = "si"
    origins: dict[str, str] = field(factory=dict)
    missing: list[str] = field(factory=list)
    notes: list[str] = field(factory=list)
    drafted: dict[str, Any] = field(factory=dict)
    digests: dict[str, str] = field(factory=dict)
    uploads: list[dict[str, Any]] = field(factory=list)
    is_saved: bool = False
    news: list[str] = field(factory=list)
    calculation: Calculation | None = None
    _versions: dict[str, Version] = field(factory=dict, init=False)

    @property
    def name(self) -> str:
        name = lookup(self.data, ("tank", "name"))
        return self.file if name is ABSENT or name is None else str(name)

    def stamp(self, version: Version) -> str:
        """What a page sends back with its form, to say which version it showed."""
        stamp = hashlib.sha256(repr(version).encode()).hexdigest()[:16]
        others = [each for each in self._versions.items() if each[0] != stamp]
        self._versions = dict([*others[-_MOST_VERSIONS:], (stamp, version)])
        return stamp

    def stamped(self, stamp: str) -> Version | None:
        return self._versions.get(stamp)

    def with_edit(self, seen: Version, edited: dict[str, Any]) -> dict[str, Any]:
        """Its data with what the user changed in the version `seen`. A later change of the same value stands."""
        clashes: list[Key] = []
        data: dict[str, Any] = _merged(seen.own, seen.as_own(edited), self.data, (), clashes)
        self.news += [
            f"{key_title(key)} had been changed in another tab, so your change to it was not made." for key in clashes
        ]
        return data

    def change(self, data: dict[str, Any]) -> None:
        if data != self.data:
            self.data, self.is_saved = data, False
        if self.calculation and self.calculation.data != data:
            self.stop()

    def unsaid(self, data: dict[str, Any]) -> list[str]:
        """The `missing` keys of the tank that this data still lacks."""
        keys = (key for key in self.missing if re.fullmatch(r"tank(\.[a-z_]+)+", key))
        has_base = lookup(data, ("tank", "base")) is not ABSENT
        # A grade gives its strength.
        given = {"tank.steel.design_strength"} if lookup(data, ("tank", "steel", "grade")) is not ABSENT else set()
        return [key for key in keys if lookup(data, key_of(key)) is ABSENT and not has_base and key not in given]

    def stop(self) -> None:
        calculation, self.calculation = self.calculation, None
        if calculation:
            calculation.stop()

    def to_json(self) -> str:
        return json.dumps({name: getattr(self, name) for name in _KEPT})

    @classmethod
    def from_json(cls, content: bytes) -> "OpenStudy | None":
        """None if it is damaged."""
        try:
            kept, blank = json.loads(content), cls({})
        except (ValueError, RecursionError):
            return None
        is_sound = all(type(lookup(kept, (name,))) is type(getattr(blank, name)) for name in _KEPT)
        return cls(**{name: kept[name] for name in _KEPT}) if is_sound else None


def leaves(data: dict[str, Any], key: Key = ()) -> Iterator[tuple[Key, Any]]:
    """Each value that is no mapping, with its key. A list counts as one value."""
    for name, value in data.items():
        if isinstance(value, dict):
            yield from leaves(value, (*key, name))
        else:
            yield (*key, name), value


def rows_at(data: Any, key: Key) -> list[dict[str, Any]]:
    """Empty unless there is a list of mappings under the key."""
    rows = lookup(data, key)
    return rows if isinstance(rows, list) and all(isinstance(each, dict) for each in rows) else []


def _merged(seen: Any, edited: Any, current: Any, key: Key, clashes: list[Key]) -> Any:
    if edited in (seen, current):
        return current
    if current == seen:
        return edited
    rows = [] if seen is ABSENT else seen
    are_lists = all(isinstance(each, list) for each in (rows, edited, current))
    if key == FINDINGS and are_lists and edited[: len(rows)] == rows:
        # Findings were only added, and have no order.
        return [*current, *(each for each in edited[len(rows) :] if each not in current)]
    versions: list[Any] = [{} if each is ABSENT else each for each in (seen, edited, current)]
    if not all(isinstance(each, dict) for each in versions):
        # A list is not merged, since its rows may have moved.
        clashes.append(key)
        return current
    merged = {}
    for name in versions[2] | versions[1]:
        was, wanted, now = (each.get(name, ABSENT) for each in versions)
        if (value := _merged(was, wanted, now, (*key, name), clashes)) is not ABSENT:
            merged[name] = value
    return merged


def _remove(data: dict[str, Any], key: Key) -> None:
    """With any mapping that it leaves empty."""
    holder = lookup(data, key[:-1])
    del holder[key[-1]]
    if not holder and key[:-1]:
        _remove(data, key[:-1])
