"""A stream's capped tables by id: stories, posts and tombstones.

Rows go in and out as one JSON value, since sqlite3 releases the GIL for every row.
"""

import sqlite3
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import orjson

from hubbub_workers.backends.escaping import stored_text


class Entries(NamedTuple):
    stream: str
    kind: Literal["story", "post", "tombstone"]

    def get(self, connection: sqlite3.Connection, ids: Sequence[str]) -> dict[str, bytes]:
        (found,) = connection.execute(
            "SELECT json_group_object(id, value) FROM entries"
            " WHERE stream = ? AND kind = ? AND id IN (SELECT value FROM json_each(?))",
            (*self, _keys(ids)),
        ).fetchone()
        values = orjson.loads(found)
        return {id_: values[key].encode() for id_ in ids if (key := stored_text(id_)) in values}

    def put(self, connection: sqlite3.Connection, values: Mapping[str, bytes], cap: int) -> None:
        if not values:
            return
        self.remove(connection, list(values))
        connection.execute(
            "INSERT INTO entries (stream, kind, id, value) SELECT ?, ?, key, value FROM json_each(?)",
            (
                *self,
                orjson.dumps({stored_text(id_): value.decode() for id_, value in values.items()}).decode(),
            ),
        )
        connection.execute(
            "DELETE FROM entries WHERE turn IN ("
            " SELECT turn FROM entries WHERE stream = :stream AND kind = :kind ORDER BY turn"
            " LIMIT (SELECT max(0, size - :cap) FROM sizes WHERE stream = :stream AND kind = :kind))",
            {"stream": self.stream, "kind": self.kind, "cap": cap},
        )

    def remove(self, connection: sqlite3.Connection, ids: Sequence[str]) -> None:
        connection.execute(
            "DELETE FROM entries WHERE stream = ? AND kind = ? AND id IN (SELECT value FROM json_each(?))",
            (*self, _keys(ids)),
        )


def _keys(ids: Sequence[str]) -> str:
    return orjson.dumps([stored_text(id_) for id_ in ids]).decode()
