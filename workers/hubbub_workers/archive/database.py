"""Connections to the archive. They are made when first needed, so a process can start while it is down."""

import asyncio
import sqlite3
import threading
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from pydantic import SecretStr
from sqlalchemy import URL, Connection, Engine, StaticPool, create_engine, event, exc

from hubbub_schemas.errors import InputError
from hubbub_workers.archive.migrations import migrate
from hubbub_workers.archive.transaction import Transaction
from hubbub_workers.runtime.errors import UnavailableError

Result = TypeVar("Result")
FILE_NAME = "archive.sqlite"
FILE_MODE = 0o600  # It holds the secrets of watches.
READERS = 4
READ_SECONDS = 10
_SQLITE_SETTINGS = """
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = FULL;   -- The changes log is trimmed behind each commit.
    PRAGMA secure_delete = ON;   -- Deleted text does not linger in free pages.
    PRAGMA journal_size_limit = 67108864;
    PRAGMA cache_size = -16000;
    PRAGMA wal_autocheckpoint = 8000;
"""
_WRITERS_LOCK = int.from_bytes(b"hubbub")


class Database:
    """One transaction writes at a time, of all processes. Readers never wait for it."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self._is_sqlite = engine.dialect.name == "sqlite"
        self._is_migrated, self._migrating = False, threading.Lock()
        self._writing = ThreadPoolExecutor(1, "archive-writer")
        self._reading = ThreadPoolExecutor(READERS, "archive-reader")

    async def write(self, change: Callable[[Transaction], Result]) -> Result:
        """Runs `change` in one transaction."""

        def work(connection: Connection) -> Result:
            self._lock_out_writers(connection)
            return change(Transaction(connection))

        return await asyncio.get_running_loop().run_in_executor(self._writing, self._transact, work)

    async def read(self, query: Callable[[Transaction], Result]) -> Result:
        """Gives up after `READ_SECONDS`, so that one broad search cannot hold up the rest."""
        running: list[Any] = []

        def work(connection: Connection) -> Result:
            running.append(connection.connection.driver_connection)
            try:
                return query(Transaction(connection))
            finally:
                running.clear()

        try:
            async with asyncio.timeout(READ_SECONDS):
                return await asyncio.get_running_loop().run_in_executor(self._reading, self._transact, work)
        except TimeoutError:
            # PostgreSQL ends the statement by itself, at its `statement_timeout`.
            if self._is_sqlite:
                for driver in running.copy():
                    driver.interrupt()
            raise UnavailableError(
                f"the archive did not answer within {READ_SECONDS} s; its database may be stalled or "
                "overloaded, or the search or span too broad"
            ) from None

    def close(self) -> None:
        for threads in (self._reading, self._writing):
            threads.shutdown(wait=self._is_sqlite, cancel_futures=True)
        self.engine.dispose()

    def _transact(self, work: Callable[[Connection], Result]) -> Result:
        try:
            with self._migrating:
                if not self._is_migrated:
                    with self.engine.begin() as connection:
                        self._lock_out_writers(connection)
                        migrate(connection)
                    self._is_migrated = True
            with self.engine.begin() as connection:
                return work(connection)
        except exc.DBAPIError as error:
            if isinstance(error, exc.ProgrammingError):
                # PostgreSQL may have come back empty, and the tables must then be made again.
                self._is_migrated = False
            # The driver's own message has no statement in it, and so no users' text.
            reason = str(error.orig).partition("\n")[0]
            raise UnavailableError(f"the archive cannot be used ({reason})") from error

    def _lock_out_writers(self, connection: Connection) -> None:
        if self._is_sqlite:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            connection.exec_driver_sql("SET LOCAL statement_timeout = 0")
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITERS_LOCK})")


def sqlite_engine(folder: Path | None) -> Engine:
    """With no folder, the archive is in memory, and only one thread may use it at a time."""
    options = {"isolation_level": None, "check_same_thread": False, "cached_statements": 256}
    if folder is None:
        return create_engine("sqlite://", connect_args=options, poolclass=StaticPool)
    file = folder / FILE_NAME
    # An error would otherwise quote its statement's parameters, which may be a watch's secrets.
    engine = create_engine(
        URL.create("sqlite", database=str(file)), connect_args=options, hide_parameters=True
    )

    @event.listens_for(engine, "do_connect")
    def create_for_owner_only(*_: object) -> None:
        # The file exists already, or else SQLite will report why it cannot.
        with suppress(OSError):
            file.touch(FILE_MODE, exist_ok=False)

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        connection.executescript(_SQLITE_SETTINGS)

    return engine


def postgresql_engine(url: SecretStr) -> Engine:
    try:
        address = "postgresql+psycopg://" + url.get_secret_value().partition("://")[2]
        engine = create_engine(
            address,
            hide_parameters=True,
            pool_pre_ping=True,
            connect_args={
                "connect_timeout": 3,
                "tcp_user_timeout": READ_SECONDS * 1000,
                "keepalives_idle": READ_SECONDS,
                "client_encoding": "utf8",
                # The best plan depends on how common the words are, so statements are never prepared.
                "prepare_threshold": None,
            },
        )
    except (exc.ArgumentError, ValueError):
        # The original error is dropped, since its message may quote the password.
        raise InputError("--archive-url: write postgresql://user:password@host:port/database") from None
    if "@" in f"{engine.url.host}{engine.url.database}":
        # The rest of the password would be taken for the host, which errors and /v1/status name.
        raise InputError("--archive-url: write an @ in the password as %40")

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        # The idle timeout frees the lock of a writer that has frozen. Compiling a query, or starting parallel
        # workers for it, takes longer than the archive's queries do. The default cost of a random read
        # assumes a spinning disk.
        connection.execute(
            f"SET statement_timeout = '{READ_SECONDS}s'; SET idle_in_transaction_session_timeout = '60s';"
            " SET jit = off; SET max_parallel_workers_per_gather = 0; SET random_page_cost = 1.1"
        )
        connection.commit()

    return engine


@asynccontextmanager
async def open_archive(engine: Engine) -> AsyncIterator[Database]:
    database = Database(engine)
    try:
        yield database
    finally:
        database.close()
