"""Puts a replay's stories in the order in which the archive would give them for the whole span."""

from collections import Counter
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

import orjson

from hubbub.stories.ranking.order import Rated
from hubbub.stories.ranking.recap import discount_repeats, weight_in_list
from hubbub.stories.ranking.rules import RECAP_COMPARED
from hubbub_schemas.replay import ReplayedStory


class _Line(NamedTuple):
    importance: int
    posts: int
    offset: int


class Recap:
    """Stories are kept in `file` until all are known, so that they need not fit in memory."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._importance = Counter[tuple[str, str]]()
        self._lines: list[_Line] = []

    def __len__(self) -> int:
        return len(self._lines)

    def add_list(self, stream: str, listed: list[Rated]) -> None:
        for story, rating in listed:
            self._importance[stream, story.id] += weight_in_list(rating)

    def merge(self, stream: str, story_id: str, into: str) -> None:
        self._importance[stream, into] += self._importance.pop((stream, story_id), 0)

    def add_last_state(self, story: ReplayedStory) -> None:
        importance = self._importance.pop((story.stream, story.id), 0)
        self._lines.append(_Line(importance, story.post_count, self._file.tell()))
        self._file.write(story.model_dump_json().encode() + b"\n")

    def in_order(self) -> Iterator[dict[str, Any]]:
        """Call it once all stories are added."""
        lines = sorted(self._lines, reverse=True)
        entities = [
            {entity["name"]: entity["weight"] for entity in self._read(line)["entities"]}
            for line in lines[:RECAP_COMPARED]
        ]
        importances = discount_repeats([line.importance for line in lines], entities)
        for importance, line in sorted(zip(importances, lines, strict=True), key=lambda each: -each[0]):
            yield self._read(line) | {"importance": importance}

    def _read(self, line: _Line) -> dict[str, Any]:
        self._file.seek(line.offset)
        return dict(orjson.loads(self._file.readline()))
