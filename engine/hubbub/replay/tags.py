"""The story that each post was last put in."""

from collections.abc import Iterator
from itertools import islice
from typing import IO

import orjson

# The detector revises a tag only while its post is recent, so older tags can be moved to the file `spill`.
MAX_PENDING = 500_000


class Tags:
    def __init__(self, spill: IO[bytes]) -> None:
        self._pending: dict[tuple[str, str], str] = {}
        self._spill = spill

    def assign(self, stream: str, post_id: str, story_id: str | None) -> None:
        if story_id is None:
            self._pending.pop((stream, post_id), None)
            return
        self._pending[stream, post_id] = story_id
        if len(self._pending) > MAX_PENDING:
            self._spill_oldest(MAX_PENDING // 10)

    def read_all(self) -> Iterator[tuple[str, str, str]]:
        """(stream, post id, story id). Call it once all are assigned."""
        self._spill_oldest(len(self._pending))
        self._spill.seek(0)
        for line in self._spill:
            for (stream, post_id), story_id in orjson.loads(line):
                yield stream, post_id, story_id

    def _spill_oldest(self, count: int) -> None:
        oldest = [(key, self._pending.pop(key)) for key in list(islice(self._pending, count))]
        self._spill.write(orjson.dumps(oldest, option=orjson.OPT_APPEND_NEWLINE))
