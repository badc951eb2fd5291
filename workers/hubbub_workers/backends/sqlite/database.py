"""The SQLite file of a data folder. One process has it open, with one thread that writes and one that reads.

sqlite3 releases the GIL several times in each statement, and each time has to wait for a busy thread to
release it again. So the log and the store run few statements, and keep in memory what is asked for most.
"""

import asyncio
import sqlite3
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any, TypeVar

from hubbub_schemas.errors import HubbubError, NewerFormatError
from hubbub_workers.backends.sqlite.schema import MIGRATIONS, VERSION
from hubbub_workers.runtime.errors import UnavailableError

Result = TypeVar("Result")
FILE_NAME = "hubbub.sqlite"
_WRITER_SETTINGS = """
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = FULL;          -- A commit is on disk before it is acknowledged.
    PRAGMA secure_delete = ON;          -- Deleted text does not linger in free pages.
    PRAGMA journal_size_limit = 67108864;
"""


class Database:
    """Reads have a connection of their own, so that they never wait for a write to reach the disk."""

    def __init__(self, path: Path, resources: ExitStack) -> None:
        self._writer = resources.enter_context(closing(_connect(path)))
        (version,) = self._writer.execute("PRAGMA user_version").fetchone()
        if version > VERSION:
            raise NewerFormatError(f"The data folder {path.parent}", version, VERSION)
        self._writer.executescript(_WRITER_SETTINGS)
        if steps := "".join(MIGRATIONS[version:]):
            self._writer.executescript(f"BEGIN; {steps} PRAGMA user_version = {VERSION}; COMMIT;")
        self._reader = resources.enter_context(closing(_connect(path)))
        self._writing = resources.enter_context(ThreadPoolExecutor(1, "sqlite-writer"))
        self._reading = resources.enter_context(ThreadPoolExecutor(1, "sqlite-reader"))

    async def write(self, change: Callable[[sqlite3.Connection], Result]) -> Result:
        """Runs `change` in one transaction."""

        def transact(connection: sqlite3.Connection) -> Result:
            with transaction(connection):
                return change(connection)

        return await self.in_turn(transact)

    async def in_turn(self, work: Callable[[sqlite3.Connection], Result]) -> Result:
        """Runs `work` in the writing thread. Outside a `transaction`, each statement commits by itself."""
        return await _run(self._writing, lambda: work(self._writer))

    async def read(self, query: Callable[[sqlite3.Connection], Result]) -> Result:
        return await _run(self._reading, lambda: query(self._reader))

    async def rows(self, statement: str, *parameters: object) -> list[Any]:
        return await self.read(lambda connection: connection.execute(statement, parameters).fetchall())


@contextmanager
def transaction(connection: sqlite3.Connection) -> Iterator[None]:
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        yield


@contextmanager
def open_database(folder: Path) -> Iterator[Database]:
    with ExitStack() as resources:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            # SQLite's own lock is portable, and is released however the process ends.
            lock = resources.enter_context(closing(sqlite3.connect(folder / "lock", timeout=0)))
            lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
            database = Database(folder / FILE_NAME, resources)
        except (OSError, sqlite3.Error) as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise HubbubError(
                    f"Another server is using the data folder {folder}. Stop it, or give another --data-dir."
                ) from None
            raise HubbubError(
                f"The data folder {folder} cannot be opened: {error}. Mend it, or choose another --data-dir."
            ) from None
        yield database


def _connect(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(path, isolation_level=None, check_same_thread=False)


async def _run(thread: ThreadPoolExecutor, work: Callable[[], Result]) -> Result:
    try:
        return await asyncio.get_running_loop().run_in_executor(thread, work)
    except sqlite3.OperationalError as error:
        raise UnavailableError(f"the data folder cannot be used ({error}); check its disk") from error
