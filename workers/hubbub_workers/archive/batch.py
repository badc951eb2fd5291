"""Reduces a run of one stream's changes to their net effect, which a few statements can write."""

import logging
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, TypeAlias

import orjson

from hubbub_workers.backends.escaping import stored_text

Json: TypeAlias = dict[str, Any]
logger = logging.getLogger(__name__)


@dataclass
class Progress:
    """How far a stream is archived."""

    stream: str
    origin: str
    series: int = 0
    number: int = 0  # Of the last change that was applied.
    time: int = 0
    posts: int = 0  # All that were counted, in a story or not.
    lost: int = 0  # Changes that never came.
    longest: int = 0  # No story has run for more milliseconds than this.


@dataclass
class Batch:
    """Posts are keyed by their ids as stored. A post's serial is its number among the stream's posts."""

    progress: Progress
    posts: dict[str, tuple[int, Json]] = field(default_factory=dict)  # Each with its serial.
    assigned: dict[str, str | None] = field(default_factory=dict)
    withdrawn: dict[str, int] = field(default_factory=dict)  # By id as given, each with the time.
    # For each author, the serial of the stream's last post before the withdrawal.
    withdrawn_authors: dict[str, int] = field(default_factory=dict)
    stories: dict[str, Json] = field(default_factory=dict)
    categories: dict[str, str | None] = field(default_factory=dict)
    merged: dict[str, str] = field(default_factory=dict)
    lists: list[tuple[Json, int]] = field(default_factory=list)  # Each with the size of `assigned` then.
    has_late_records: bool = False

    def add(self, record: Json) -> None:
        """Skips the changes that were applied before, and counts those that are missing."""
        progress = self.progress
        if self._is_late(record):
            self.has_late_records = True
            for change in record["changes"]:
                self._add_change(change)
            return
        if record["series"] != progress.series:
            # How far an earlier series had got is not stored, so a return to one cannot show a gap.
            progress.number = record["first"] - 1 if record["series"] < progress.series else 0
            progress.series = record["series"]
        if (missing := record["first"] - progress.number - 1) > 0:
            progress.lost += missing
            progress.number += missing
            logger.error(
                "the archive of stream %s has a gap: the log dropped %d changes before they were archived",
                *(progress.stream, missing),
            )
        if new := record["changes"][progress.number + 1 - record["first"] :]:
            progress.time = milliseconds(record["time"])
            progress.number += len(new)
            for change in new:
                self._add_change(change)

    def _is_late(self, record: Json) -> bool:
        """Whether it is of an earlier series, and no later in stream time than what is archived.

        A detector that froze and was replaced writes such a record when it wakes. The current series then
        goes on, so its numbering must be kept. But a detector that was restored from a backup writes them
        too, with changes that may be new, so they are applied all the same.
        """
        return record["series"] < self.progress.series and milliseconds(record["time"]) <= self.progress.time

    def _add_change(self, change: Json) -> None:
        match change["type"]:
            case "post":
                self.progress.posts += 1
                self.posts[stored_text(change["post"]["id"])] = self.progress.posts, change["post"]
            case "assigned":
                self.assigned[stored_text(change["id"])] = change["story"]
            case "withdrawn":
                self.withdrawn[change["id"]] = self.progress.time
            case "author_withdrawn":
                self.withdrawn_authors[change["author"]] = self.progress.posts
            case "story":
                story = change["story"]
                self.stories[story["id"]], self.categories[story["id"]] = story, story["category"]
            case "merged":
                self.merged[change["story"]] = change["into"]
            case "list":
                self.lists.append((change, len(self.assigned)))
                self.categories |= {entry["id"]: entry["category"] for entry in change["stories"]}

    def survivor(self, story_id: str) -> str:
        for _ in self.merged:
            if story_id not in self.merged:
                break
            story_id = self.merged[story_id]
        return story_id


def milliseconds(seconds: float) -> int:
    return round(seconds * 1000)


def time_of(text: str) -> int:
    return milliseconds(datetime.fromisoformat(text).timestamp())


def json_text(value: object) -> str:
    return orjson.dumps(value).decode()
