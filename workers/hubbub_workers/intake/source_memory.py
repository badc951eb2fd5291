"""Keeps in SQLite what a source must remember across restarts, where that is too much for a cursor."""

import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

from hubbub_schemas.errors import InputError, NewerFormatError
from hubbub_workers.runtime.errors import UnavailableError

VERSION = 1
FILE_NAME = "sources.db"
MAX_ENTRIES = 100_000
_SCHEMA = f"""
CREATE TABLE IF NOT EXISTS entries (
    source TEXT, key TEXT, value TEXT NOT NULL, number INTEGER NOT NULL, PRIMARY KEY (source, key)
) WITHOUT ROWID;
CREATE INDEX IF NOT EXISTS entries_by_age ON entries (source, number);
PRAGMA user_version = {VERSION};
"""


class SourceMemory:
    """Keeps the last MAX_ENTRIES that each source wrote. The file is made only once one writes."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / FILE_NAME

    def load(self, source: str) -> dict[str, str]:
        """The oldest come first."""
        if not self._path.exists():
            return {}
        with self._transaction() as database:
            rows = database.execute(
                "SELECT key, value FROM entries WHERE source = ? ORDER BY number", [source]
            )
            return dict(rows)

    def save(self, source: str, entries: Mapping[str, str]) -> None:
        with self._transaction() as database:
            [last] = database.execute("SELECT max(number) FROM entries WHERE source = ?", [source]).fetchone()
            rows = [(source, *entry, number) for number, entry in enumerate(entries.items(), (last or 0) + 1)]
            database.executemany("INSERT OR REPLACE INTO entries VALUES (?, ?, ?, ?)", rows)
            too_old = (last or 0) + len(rows) - MAX_ENTRIES
            database.execute("DELETE FROM entries WHERE source = ? AND number <= ?", [source, too_old])

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self._path)) as database, database:
                [version] = database.execute("PRAGMA user_version").fetchone()
                if version > VERSION:
                    raise NewerFormatError(str(self._path), version, VERSION)
                if not version:
                    database.executescript(_SCHEMA)
                yield database
        except (OSError, sqlite3.OperationalError) as error:
            raise UnavailableError(f"{self._path} cannot be used ({error})") from error
        except sqlite3.DatabaseError:
            raise InputError(f"{self._path} is damaged. Delete it, and sources start afresh.") from None
