"""Finished work, kept on disk so that a rerun resumes. It may be deleted at any time."""

import json
import sqlite3
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

EXPIRY_SECONDS = 30 * 86400


class Cache:
    """JSON values by key, in SQLite. If the file cannot be used, the run goes on without it and warns."""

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
        except (OSError, sqlite3.Error, ValueError) as error:
            self._warnings.append(f"The cache in {self._folder} cannot be used ({error}), so a rerun will not resume.")
            self.close()

    def get(self, key: str) -> Any:
        with self._warn_on_error():
            row = self._database and self._database.execute("SELECT value FROM work WHERE key = ?", (key,)).fetchone()
            return json.loads(row[0]) if row else None
        return None

    def put(self, values: Mapping[str, Any]) -> None:
        if self._database:
            with self._warn_on_error(), self._database as database:
                rows = [(key, time.time(), json.dumps(value)) for key, value in values.items()]
                database.executemany("INSERT OR REPLACE INTO work VALUES (?, ?, ?)", rows)

    def close(self) -> None:
        if self._database:
            self._database.close()
        self._database = None
