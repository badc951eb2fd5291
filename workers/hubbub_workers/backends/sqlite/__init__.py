"""The embedded back end: log and store in one SQLite file."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from hubbub_workers.backends.log import Log
from hubbub_workers.backends.sqlite.database import open_database
from hubbub_workers.backends.sqlite.log import SqliteLog
from hubbub_workers.backends.sqlite.store import SqliteStore
from hubbub_workers.backends.store import Caps, Store
from hubbub_workers.runtime.clock import SYSTEM_CLOCK, Clock

_DEFAULT_CAPS = Caps()


@asynccontextmanager
async def open_sqlite(
    folder: Path, caps: Caps = _DEFAULT_CAPS, clock: Clock = SYSTEM_CLOCK
) -> AsyncIterator[tuple[Log, Store]]:
    with open_database(folder) as database:
        yield await SqliteLog.open(database, clock), await SqliteStore.open(database, caps, clock)
