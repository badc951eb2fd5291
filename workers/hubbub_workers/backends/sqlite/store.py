"""The store in SQLite."""

import sqlite3
from collections.abc import Sequence
from typing import Self

import orjson

from hubbub_workers.backends.sqlite.database import Database, transaction
from hubbub_workers.backends.sqlite.entries import Entries
from hubbub_workers.backends.sqlite.latest import Latest
from hubbub_workers.backends.store import Caps, Document, Event, FeedSpan, Lease, Publication
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.runtime.errors import DeposedError

_LATEST_CHECKPOINTS = "FROM checkpoints WHERE partition = ? ORDER BY id DESC LIMIT 2"


class SqliteStore:
    def __init__(self, database: Database, caps: Caps, latest: Latest, clock: Clock) -> None:
        self._database, self._caps, self._latest, self._clock = database, caps, latest, clock
        self._alive_until: dict[str, float] = {}

    @classmethod
    async def open(cls, database: Database, caps: Caps, clock: Clock) -> Self:
        # Whoever held a lease is gone, since one process has the folder at a time.
        await database.write(lambda db: db.execute("UPDATE partitions SET token = NULL").close())
        return cls(database, caps, await database.read(Latest), clock)

    async def heartbeat(self, detector: str, seconds: float) -> dict[str, float]:
        now = self._clock.monotonic()
        alive_until = {**self._alive_until, detector: now + seconds}
        self._alive_until = {name: until for name, until in alive_until.items() if until > now}
        return {name: until - now for name, until in self._alive_until.items()}

    async def claim(self, lease: Lease, seconds: float) -> bool:
        def take(db: sqlite3.Connection) -> bool:
            now = self._clock.monotonic()
            taken = db.execute(
                "INSERT INTO partitions VALUES (?, ?, ?, NULL) ON CONFLICT (partition) DO UPDATE"
                " SET token = excluded.token, expires = excluded.expires"
                " WHERE token IS NULL OR token = excluded.token OR expires <= ?",
                (*lease, now + seconds, now),
            )
            return taken.rowcount == 1

        return await self._database.write(take)

    async def renew(self, lease: Lease, seconds: float) -> None:
        await self._database.in_turn(
            lambda db: _update_owned(db, lease, "expires", self._clock.monotonic() + seconds)
        )

    async def release(self, lease: Lease) -> None:
        statement = "UPDATE partitions SET token = NULL WHERE partition = ? AND token = ?"
        await self._database.write(lambda db: db.execute(statement, lease).close())

    async def save_checkpoint(self, lease: Lease, checkpoint: bytes) -> None:
        def save(db: sqlite3.Connection) -> None:
            _update_owned(db, lease, "token", lease.token)
            values = {"partition": lease.partition, "value": checkpoint}
            # Saving the same one twice must not push out the one before it.
            db.execute("DELETE FROM checkpoints WHERE partition = :partition AND value = :value", values)
            db.execute("INSERT INTO checkpoints (partition, value) VALUES (:partition, :value)", values)

        older = f"DELETE FROM checkpoints WHERE partition = ? AND id NOT IN (SELECT id {_LATEST_CHECKPOINTS})"
        # Both steps are slow, so they are separate writes, and posts can be written between them.
        await self._database.write(save)
        await self._database.in_turn(lambda db: db.execute(older, [lease.partition] * 2).close())

    async def checkpoints(self, partition: int) -> list[bytes]:
        statement = f"SELECT CAST(value AS BLOB) {_LATEST_CHECKPOINTS}"
        return [value for (value,) in await self._database.rows(statement, partition)]

    async def publish(self, lease: Lease, position: int, publications: Sequence[Publication]) -> None:
        def write(db: sqlite3.Connection) -> None:
            with transaction(db):
                _update_owned(db, lease, "position", position)
                for publication in publications:
                    self._write_publication(db, publication)
            self._latest.follow(lease.partition, position, publications, self._caps.events)

        await self._database.in_turn(write)

    async def positions(self) -> dict[int, int]:
        return self._latest.positions.copy()

    async def register_stream(self, stream: str, limit: int) -> bool:
        def register(db: sqlite3.Connection) -> bool:
            db.execute(
                "INSERT OR IGNORE INTO streams SELECT ? WHERE (SELECT count(*) FROM streams) < ?",
                (stream, limit),
            )
            return db.execute("SELECT 1 FROM streams WHERE stream = ?", (stream,)).fetchone() is not None

        return await self._database.write(register)

    async def streams(self) -> list[str]:
        ((names,),) = await self._database.rows("SELECT json_group_array(stream) FROM streams")
        return sorted(orjson.loads(names))

    async def delete_stream(self, lease: Lease, stream: str, time: int) -> None:
        def write(db: sqlite3.Connection) -> None:
            _update_owned(db, lease, "token", lease.token)
            if time > self._latest.deleted.get(stream, 0):
                with transaction(db):
                    for table in ("streams", "events", "documents", "entries", "sizes"):
                        db.execute(f"DELETE FROM {table} WHERE stream = ?", (stream,))
                    db.execute("INSERT OR REPLACE INTO deleted_streams VALUES (?, ?)", (stream, time))
                self._latest.delete_stream(stream, time)

        await self._database.in_turn(write)

    async def deleted_streams(self) -> dict[str, int]:
        return self._latest.deleted.copy()

    async def delete_post(self, stream: str, post_id: str) -> None:
        def write(db: sqlite3.Connection) -> None:
            with transaction(db):
                self._delete_posts(db, stream, [post_id])
            self._latest.revisions[stream] += 1

        await self._database.in_turn(write)

    async def revision(self, stream: str) -> str:
        return str(self._latest.revisions[stream])

    async def feed_span(self, stream: str) -> FeedSpan:
        return self._latest.feed_span(stream)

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
        return self._latest.documents.get((stream, name))

    async def stories(self, stream: str, ids: Sequence[str]) -> dict[str, bytes]:
        return await self._database.read(lambda db: Entries(stream, "story").get(db, ids))

    async def posts(self, stream: str, ids: Sequence[str]) -> dict[str, bytes]:
        return await self._database.read(lambda db: Entries(stream, "post").get(db, ids))

    async def tombstones(self, stream: str, ids: Sequence[str]) -> set[str]:
        return set(await self._database.read(lambda db: Entries(stream, "tombstone").get(db, ids)))

    async def save_token(self, token_id: str, value: bytes) -> None:
        def write(db: sqlite3.Connection) -> None:
            db.execute("INSERT OR REPLACE INTO tokens VALUES (?, ?)", (token_id, value))
            self._latest.tokens[token_id] = value

        await self._database.in_turn(write)

    async def delete_token(self, token_id: str) -> None:
        def write(db: sqlite3.Connection) -> None:
            db.execute("DELETE FROM tokens WHERE id = ?", (token_id,))
            self._latest.tokens.pop(token_id, None)

        await self._database.in_turn(write)

    async def tokens(self, ids: Sequence[str] | None = None) -> dict[str, bytes]:
        held = self._latest.tokens.copy()
        return held if ids is None else {id_: held[id_] for id_ in ids if id_ in held}

    def _write_publication(self, db: sqlite3.Connection, publication: Publication) -> None:
        stream = publication.stream
        db.execute("INSERT OR IGNORE INTO streams VALUES (?)", (stream,))
        if publication.events:
            self._extend_feed(db, stream, publication.events)
        db.executemany(
            "INSERT OR REPLACE INTO documents VALUES (?, ?, ?)",
            [(stream, name, value) for name, value in publication.documents.items()],
        )
        Entries(stream, "story").put(db, publication.stories, self._caps.stories)
        if publication.deleted:
            self._delete_posts(db, stream, publication.deleted)
        if publication.posts:
            tombstoned = Entries(stream, "tombstone").get(db, list(publication.posts))
            posts = {id_: post for id_, post in publication.posts.items() if id_ not in tombstoned}
            Entries(stream, "post").put(db, posts, self._caps.posts)

    def _extend_feed(self, db: sqlite3.Connection, stream: str, events: Sequence[Event]) -> None:
        last = self._latest.feed_span(stream).last
        new = [event for event in events if event.seq > last]
        if any(event.seq != expected for expected, event in enumerate(new, last + 1)):
            raise DeposedError(f"the feed of stream {stream} takes only the events that follow {last}")
        db.execute(
            "INSERT INTO events SELECT ?, ? + key, value FROM json_each(?)",
            (stream, last + 1, orjson.dumps([event.value.decode() for event in new]).decode()),
        )
        if (oldest := last + len(new) - self._caps.events) > 0:
            db.execute("DELETE FROM events WHERE stream = ? AND seq <= ?", (stream, oldest))

    def _delete_posts(self, db: sqlite3.Connection, stream: str, ids: Sequence[str]) -> None:
        Entries(stream, "post").remove(db, ids)
        Entries(stream, "tombstone").put(db, dict.fromkeys(ids, b""), self._caps.tombstones)


def _update_owned(db: sqlite3.Connection, lease: Lease, column: str, value: object) -> None:
    updated = db.execute(
        f"UPDATE partitions SET {column} = ? WHERE partition = ? AND token = ?", (value, *lease)
    )
    if not updated.rowcount:
        raise DeposedError(f"the lease on partition {lease.partition} is lost")
