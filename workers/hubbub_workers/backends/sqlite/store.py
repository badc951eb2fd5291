"""The store in SQLite."""

import sqlite3
import time
from collections.abc import Callable, Sequence

import orjson

from hubbub_workers.backends.errors import DeposedError
from hubbub_workers.backends.sqlite.database import Database
from hubbub_workers.backends.sqlite.entries import Entries
from hubbub_workers.backends.store import Caps, Document, Event, FeedSpan, Lease, Publication


class SqliteStore:
    def __init__(self, database: Database, caps: Caps) -> None:
        self._database, self._caps = database, caps
        self._alive_until: dict[str, float] = {}
        # Asked for with every list of stories, and a query has to wait its turn behind a busy detector.
        self._revisions: dict[str, str] = {}
        self._revising = 0

    async def forget_owners(self) -> None:
        """Whoever held a lease is gone, since one process has the folder at a time."""
        await self._database.write(lambda db: db.execute("UPDATE partitions SET token = NULL").close())

    async def attend(self, detector: str, seconds: float) -> list[str]:
        now = time.monotonic()
        attending = {**self._alive_until, detector: now + seconds}
        self._alive_until = {name: until for name, until in attending.items() if until > now}
        return sorted(self._alive_until)

    async def claim(self, lease: Lease, seconds: float) -> bool:
        def take(db: sqlite3.Connection) -> bool:
            now = time.monotonic()
            taken = db.execute(
                "INSERT INTO partitions VALUES (?, ?, ?, NULL) ON CONFLICT (partition) DO UPDATE"
                " SET token = excluded.token, expires = excluded.expires"
                " WHERE token IS NULL OR token = excluded.token OR expires <= ?",
                (*lease, now + seconds, now),
            )
            return taken.rowcount == 1

        return await self._database.write(take)

    async def renew(self, lease: Lease, seconds: float) -> None:
        await self._database.write(lambda db: _update_owned(db, lease, "expires", time.monotonic() + seconds))

    async def release(self, lease: Lease) -> None:
        statement = "UPDATE partitions SET token = NULL WHERE partition = ? AND token = ?"
        await self._database.write(lambda db: db.execute(statement, lease).close())

    async def save_checkpoint(self, lease: Lease, checkpoint: bytes) -> None:
        def save(db: sqlite3.Connection) -> None:
            _update_owned(db, lease, "token", lease.token)
            values = {"partition": lease.partition, "value": checkpoint}
            # Saving the same one twice must not push out the one before it.
            db.execute("DELETE FROM checkpoints WHERE partition = :partition AND value = :value", values)
            db.execute(
                "DELETE FROM checkpoints WHERE partition = :partition"
                " AND id < (SELECT max(id) FROM checkpoints WHERE partition = :partition)",
                values,
            )
            db.execute("INSERT INTO checkpoints (partition, value) VALUES (:partition, :value)", values)

        await self._database.write(save)

    async def checkpoints(self, partition: int) -> list[bytes]:
        statement = "SELECT CAST(value AS BLOB) FROM checkpoints WHERE partition = ? ORDER BY id DESC"
        return [value for (value,) in await self._database.rows(statement, partition)]

    async def publish(self, lease: Lease, position: int, publications: Sequence[Publication]) -> None:
        def write(db: sqlite3.Connection) -> None:
            _update_owned(db, lease, "position", position)
            for publication in publications:
                self._write_publication(db, publication)

        revises = any(publication.documents or publication.deleted for publication in publications)
        await (self._write_revising if revises else self._database.write)(write)

    async def positions(self) -> dict[int, int]:
        statement = "SELECT partition, position FROM partitions WHERE position IS NOT NULL"
        return dict(await self._database.rows(statement))

    async def register_stream(self, stream: str, limit: int) -> bool:
        def register(db: sqlite3.Connection) -> bool:
            db.execute(
                "INSERT OR IGNORE INTO streams SELECT ?, 0 WHERE (SELECT count(*) FROM streams) < ?",
                (stream, limit),
            )
            return db.execute("SELECT 1 FROM streams WHERE stream = ?", (stream,)).fetchone() is not None

        return await self._database.write(register)

    async def streams(self) -> list[str]:
        ((names,),) = await self._database.rows("SELECT json_group_array(stream) FROM streams")
        return sorted(orjson.loads(names))

    async def bury(self, stream: str, post_id: str) -> None:
        await self._write_revising(lambda db: self._bury(db, stream, [post_id]))

    async def revision(self, stream: str) -> str:
        is_known = stream in self._revisions and not self._revising
        return (self._revisions if is_known else await self._database.read(_revisions)).get(stream, "")

    async def feed_span(self, stream: str) -> FeedSpan:
        ((epoch, first, last),) = await self._database.rows(
            "SELECT value, (SELECT min(seq) FROM events WHERE stream = ?),"
            " (SELECT max(seq) FROM events WHERE stream = ?) FROM epoch",
            stream,
            stream,
        )
        return FeedSpan(epoch, first or 1, last or 0)

    async def events(self, stream: str, after: int, limit: int) -> list[Event]:
        ((found,),) = await self._database.rows(
            "SELECT json_group_array(json_array(seq, value))"
            " FROM (SELECT seq, value FROM events WHERE stream = ? AND seq > ? ORDER BY seq LIMIT ?)",
            stream,
            after,
            limit,
        )
        return sorted(Event(seq, value.encode()) for seq, value in orjson.loads(found))

    async def document(self, stream: str, name: Document) -> bytes | None:
        statement = "SELECT value FROM documents WHERE stream = ? AND name = ?"
        return next((value for (value,) in await self._database.rows(statement, stream, name)), None)

    async def stories(self, stream: str, ids: Sequence[str]) -> dict[str, bytes]:
        return await self._database.read(lambda db: Entries(stream, "story").get(db, ids))

    async def posts(self, stream: str, ids: Sequence[str]) -> dict[str, bytes]:
        return await self._database.read(lambda db: Entries(stream, "post").get(db, ids))

    async def _write_revising(self, change: Callable[[sqlite3.Connection], None]) -> None:
        def write(db: sqlite3.Connection) -> dict[str, str]:
            change(db)
            return _revisions(db)

        self._revising += 1
        try:
            self._revisions = await self._database.write(write)
        except BaseException:
            # A write that was cancelled may go through all the same.
            self._revisions = {}
            raise
        finally:
            self._revising -= 1

    def _write_publication(self, db: sqlite3.Connection, publication: Publication) -> None:
        stream = publication.stream
        db.execute("INSERT OR IGNORE INTO streams VALUES (?, 0)", (stream,))
        if publication.documents:
            _revise(db, stream)
        if publication.events:
            self._extend_feed(db, stream, publication.events)
        db.executemany(
            "INSERT OR REPLACE INTO documents VALUES (?, ?, ?)",
            [(stream, name, value) for name, value in publication.documents.items()],
        )
        Entries(stream, "story").put(db, publication.stories, self._caps.stories)
        if publication.deleted:
            self._bury(db, stream, publication.deleted)
        if publication.posts:
            buried = Entries(stream, "tombstone").get(db, list(publication.posts))
            posts = {id_: post for id_, post in publication.posts.items() if id_ not in buried}
            Entries(stream, "post").put(db, posts, self._caps.posts)

    def _extend_feed(self, db: sqlite3.Connection, stream: str, events: Sequence[Event]) -> None:
        (last,) = db.execute(
            "SELECT coalesce(max(seq), 0) FROM events WHERE stream = ?", (stream,)
        ).fetchone()
        new = [event for event in events if event.seq > last]
        if any(event.seq != expected for expected, event in enumerate(new, last + 1)):
            raise DeposedError(f"the feed of stream {stream} takes only the events that follow {last}")
        db.execute(
            "INSERT INTO events SELECT ?, ? + key, value FROM json_each(?)",
            (stream, last + 1, orjson.dumps([event.value.decode() for event in new]).decode()),
        )
        oldest = last + len(new) - self._caps.events
        db.execute("DELETE FROM events WHERE stream = ? AND seq <= ?", (stream, oldest))

    def _bury(self, db: sqlite3.Connection, stream: str, ids: Sequence[str]) -> None:
        _revise(db, stream)
        Entries(stream, "post").remove(db, ids)
        Entries(stream, "tombstone").put(db, dict.fromkeys(ids, b""), self._caps.tombstones)


def _revise(db: sqlite3.Connection, stream: str) -> None:
    db.execute("UPDATE streams SET revision = revision + 1 WHERE stream = ?", (stream,))


def _revisions(db: sqlite3.Connection) -> dict[str, str]:
    statement = "SELECT json_group_object(stream, value || ':' || revision) FROM streams, epoch"
    return dict(orjson.loads(db.execute(statement).fetchone()[0]))


def _update_owned(db: sqlite3.Connection, lease: Lease, column: str, value: object) -> None:
    updated = db.execute(
        f"UPDATE partitions SET {column} = ? WHERE partition = ? AND token = ?", (value, *lease)
    )
    if not updated.rowcount:
        raise DeposedError(f"the lease on partition {lease.partition} is lost")
