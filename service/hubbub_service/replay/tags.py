"""tags.csv: the story of each post that has one."""

import csv
import re
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import IO

import orjson

# The detector revises a tag only while its post is recent, so the older ones can wait on disk.
MAX_PENDING = 500_000
_FORMULA = re.compile(r"(?!-?\d+$)[=+\-@\t\r]")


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
            self._set_aside(MAX_PENDING // 10)

    def write(
        self, path: Path, survivor: Callable[[str, str], str], deleted: set[tuple[str, str]], by_stream: bool
    ) -> None:
        """Story ids are unique within a stream, so several streams add a column that names it."""
        self._set_aside(len(self._pending))
        self._spill.seek(0)
        columns = 3 if by_stream else 2
        with path.open("w", newline="", encoding="utf-8") as file:
            rows = csv.writer(file, lineterminator="\r\n")
            rows.writerow(["post_id", "story_id", "stream"][:columns])
            for line in self._spill:
                rows.writerows(
                    [_as_text(post_id), survivor(stream, story_id), stream][:columns]
                    for (stream, post_id), story_id in orjson.loads(line)
                    if (stream, post_id) not in deleted
                )

    def _set_aside(self, count: int) -> None:
        oldest = [(key, self._pending.pop(key)) for key in list(islice(self._pending, count))]
        self._spill.write(orjson.dumps(oldest, option=orjson.OPT_APPEND_NEWLINE))


def _as_text(cell: str) -> str:
    """A spreadsheet would run an id that starts like a formula."""
    return f"'{cell}" if _FORMULA.match(cell) else cell
