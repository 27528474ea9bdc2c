"""Finished work, kept on disk so that a rerun resumes. It may be deleted at any time."""

import datetime
import json
import sqlite3
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from tankframe.analyses.assess.caveats import Caveat
from tankframe.analyses.fleet.results import FleetAction, FleetTank, LateWork, TankPlan
from tankframe.analyses.results import CheckName, PluginUsed
from tankframe.analyses.titles import Titles
from tankframe.analyses.verdict.results import Reason, UnusedData, Verdict, WorkItem
from tankframe.kernel.messages import Message, Name, Quantity
from tankframe.numerals import Numeral

EXPIRY_SECONDS = 30 * 86400
_RECORDS = (
    Caveat,
    CheckName,
    FleetAction,
    FleetTank,
    LateWork,
    PluginUsed,
    Quantity,
    Reason,
    TankPlan,
    Titles,
    UnusedData,
    Verdict,
    WorkItem,
)
_PLAIN = {str, float, int, bool, type(None)}
# Reading the file makes these types and no other, where pickle would run whatever it names.
_MAKERS: dict[str, Callable[..., Any]] = {
    **{kind.__name__: kind for kind in (*_RECORDS, Message, Name, Numeral, Path, dict, tuple)},
    "date": datetime.date.fromisoformat,
}


class Cache:
    """Workers' answers by key, as JSON in SQLite. If the file cannot be used, the run goes on without it and warns."""

    def __init__(self, folder: Path | None, warnings: list[str]) -> None:
        self._folder = folder
        self._warnings = warnings
        self._database: sqlite3.Connection | None = None
        if folder:
            with self._warn_on_error():
                folder.mkdir(parents=True, exist_ok=True)
                self._database = sqlite3.connect(folder / "fleet.sqlite", timeout=30)
                with self._database as database:
                    # A power cut may lose the latest work, and nothing else.
                    database.execute("PRAGMA journal_mode = WAL")
                    database.execute("PRAGMA synchronous = NORMAL")
                    database.execute("CREATE TABLE IF NOT EXISTS work (key TEXT PRIMARY KEY, made REAL, value TEXT)")
                    database.execute("DELETE FROM work WHERE made < ?", (time.time() - EXPIRY_SECONDS,))

    @contextmanager
    def _warn_on_error(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error, ValueError, TypeError, KeyError) as error:
            self._warnings.append(
                Message(
                    "no-cache",
                    "The cache in {folder} cannot be used ({error}), so a rerun will not resume.",
                    folder=str(self._folder),
                    error=str(error),
                )
            )
            self.close()

    def get(self, key: str) -> Any:
        with self._warn_on_error():
            row = self._database and self._database.execute("SELECT value FROM work WHERE key = ?", (key,)).fetchone()
            return json.loads(row[0], object_hook=_decoded) if row else None
        return None

    def put(self, values: Mapping[str, Any]) -> None:
        if self._database:
            with self._warn_on_error(), self._database as database:
                rows = [(key, time.time(), json.dumps(_encoded(value))) for key, value in values.items()]
                database.executemany("INSERT OR REPLACE INTO work VALUES (?, ?, ?)", rows)

    def close(self) -> None:
        if self._database:
            self._database.close()
        self._database = None


def _call(kind: str, arguments: Iterable[Any], keywords: Iterable[tuple[str, Any]] = ()) -> dict[str, Any]:
    return {kind: [list(map(_encoded, arguments)), [[name, _encoded(each)] for name, each in keywords]]}


def _encoded(value: Any) -> Any:
    """JSON that keeps each type, so that a message comes back as a message. Every object is a call of a maker."""
    if (kind := type(value)) in _PLAIN:
        return value
    if isinstance(value, Message):
        return _call("Message", (value.code, value.template), value.values.items())
    if kind in _RECORDS:
        return _call(kind.__name__, (), ((each.alias, getattr(value, each.name)) for each in attrs.fields(kind)))
    if isinstance(value, Name | Numeral):
        return _call(kind.__name__, value.__reduce__()[1])
    if isinstance(value, tuple):
        return _call("tuple", [list(value)])
    if isinstance(value, list):
        return list(map(_encoded, value))
    if isinstance(value, Mapping):
        return _call("dict", (), value.items())
    if isinstance(value, np.generic | np.ndarray):
        return _encoded(value.tolist())
    if isinstance(value, str | float | int):
        return value
    if isinstance(value, Path):
        return _call("Path", [str(value)])
    if kind is datetime.date:
        return _call("date", [value.isoformat()])
    raise TypeError(f"it cannot keep a {kind.__name__}")


def _decoded(call: dict[str, Any]) -> Any:
    ((kind, (arguments, keywords)),) = call.items()
    return _MAKERS[kind](*arguments, **dict(keywords))
