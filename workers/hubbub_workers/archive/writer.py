"""Applies records of the changes log to the archive."""

from collections.abc import Sequence, Set
from dataclasses import astuple, dataclass, fields
from itertools import groupby
from operator import itemgetter
from typing import Any

from sqlalchemy import func, select

from hubbub_workers.archive.batch import Batch, Json, Progress, json_text, milliseconds, time_of
from hubbub_workers.archive.post_writer import write_posts
from hubbub_workers.archive.tables import lists, posts, standings, stories, story_bodies, streams
from hubbub_workers.archive.transaction import ANY_STORY, Transaction

# A post dated after stream time moves its story's `updated_at` at most this many milliseconds past that time.
MAX_TIME_AHEAD = 3_600_000
# After the detector's state is lost, ids start again, so each earlier story's id becomes ID-KEY.
FORMER_ID_SEPARATOR = "-"
_LAST_POST = select(func.max(posts.c.key))
_PROGRESS_COLUMNS = [each.name for each in fields(Progress)]


def apply_records(db: Transaction, records: Sequence[Json]) -> None:
    """`records` are in the order of their partition."""
    for (stream, origin), run in groupby(
        sorted(records, key=itemgetter("stream")), itemgetter("stream", "origin")
    ):
        progress = progress_of(db, stream) or Progress(stream, origin)
        if progress.origin != origin:
            _rename_former_stories(db, stream)
            progress.origin, progress.series, progress.number = origin, 0, 0
        batch = Batch(progress)
        for record in run:
            batch.add(record)
        _BatchWriter(db, batch).write()
        db.insert(streams, _PROGRESS_COLUMNS, [astuple(progress)], replacing=_PROGRESS_COLUMNS[1:])


def progress_of(db: Transaction, stream: str) -> Progress | None:
    rows = db.look_up(streams, stream, _PROGRESS_COLUMNS, [stream])
    return Progress(*rows[0]) if rows else None


def find_or_add_stories(
    db: Transaction, stream: str, ids: Set[str], names: Sequence[str]
) -> list[Sequence[Any]]:
    """Each story's id and its columns `names`. An unknown id gets a new row."""
    known = db.look_up(stories, stream, ["id", *names], ids)
    # Keys settle ties in the order of stories, so they follow the ids.
    new = sorted(ids - {row[0] for row in known}, key=lambda id_: (len(id_), id_))
    rows = [(stream, id_, 0, 0, 0) for id_ in new]
    db.insert(stories, ["stream", "id", "updated_at", "importance", "posts"], rows)
    return [*known, *db.look_up(stories, stream, ["id", *names], new)]


def _rename_former_stories(db: Transaction, stream: str) -> None:
    current = (stories.c.stream == stream) & ~stories.c.id.contains(FORMER_ID_SEPARATOR)
    db.run(
        stories.update()
        .where(current)
        .values(id=stories.c.id.concat(FORMER_ID_SEPARATOR).concat(stories.c.key))
    )


@dataclass
class _StoryRow:
    key: int
    merged_into: int | None
    started_at: int | None
    updated_at: int
    category: str | None
    importance: int
    posts: int


_STORY_COLUMNS = [each.name for each in fields(_StoryRow)]


class _BatchWriter:
    def __init__(self, db: Transaction, batch: Batch) -> None:
        self._db, self._batch, self._stream = db, batch, batch.progress.stream
        self._stories: dict[int, _StoryRow] = {}
        self._key_of: dict[str, int] = {}
        self._words: dict[int, str | None] = {}  # By key, for the stories whose words are to be written.

    def write(self) -> None:
        db, batch = self._db, self._batch
        last_post = (db.value(_LAST_POST) or 0) if batch.lists else 0
        self._load_stories()
        self._describe_stories()
        self._merge_stories()
        self._write_posts()
        self._write_lists(last_post)
        rows = {key: tuple(vars(story).values()) for key, story in self._stories.items()}
        reworded = [(*rows.pop(key), words) for key, words in self._words.items()]
        db.update(stories, [*_STORY_COLUMNS, "words"], reworded)
        db.update(stories, _STORY_COLUMNS, rows.values())
        lengths = (
            story.updated_at - story.started_at for story in self._stories.values() if story.started_at
        )
        batch.progress.longest = max([batch.progress.longest, *lengths])

    def _load_stories(self) -> None:
        """Loads every story that the batch names, and adds those that are new."""
        db, batch = self._db, self._batch
        ids = {
            *filter(None, batch.assigned.values()),
            *batch.categories,
            *batch.merged,
            *batch.merged.values(),
        }
        for id_, key, *values in find_or_add_stories(db, self._stream, ids, _STORY_COLUMNS):
            self._key_of[id_], self._stories[key] = key, _StoryRow(key, *values)

    def _story(self, story_id: str) -> _StoryRow:
        return self._stories[self._key_of[story_id]]

    def _describe_stories(self) -> None:
        bodies = []
        for story_id, shown in self._batch.stories.items():
            story = self._story(story_id)
            story.started_at = time_of(shown["started_at"])
            story.updated_at = max(story.updated_at, time_of(shown["updated_at"]))
            # The title is left out. It is found through its post, and so only while that post is not deleted.
            text = " ".join([shown["headline"], *(entity["name"] for entity in shown["entities"])])
            self._words[story.key] = self._db.indexed(text, ANY_STORY)
            bodies.append((story.key, json_text(shown)))
        self._db.insert(story_bodies, ["key", "body"], bodies, replacing=["body"])
        for story_id, category in self._batch.categories.items():
            self._story(story_id).category = category

    def _merge_stories(self) -> None:
        moves = []
        for story_id, into in self._batch.merged.items():
            story, survivor = self._story(story_id), self._story(self._batch.survivor(into))
            survivor.posts += story.posts
            survivor.importance += story.importance
            story.merged_into, story.posts, story.importance = self._key_of[into], 0, 0
            story.started_at = story.started_at or survivor.started_at
            story.updated_at = story.updated_at or survivor.updated_at
            self._words[story.key] = None
            moves.append((story.key, survivor.key))
        for table in (posts, standings):
            self._db.update(table, ["story", "story"], moves)

    def _write_posts(self) -> None:
        batch = self._batch
        joins = {
            id_: self._story(batch.survivor(story)).key if story else None
            for id_, story in batch.assigned.items()
        }
        joined, left = write_posts(self._db, batch, joins)
        for key, *values in self._db.look_up(
            stories, self._stream, _STORY_COLUMNS, set(left) - self._stories.keys()
        ):
            self._stories[key] = _StoryRow(key, *values)
        for key in left:
            self._stories[key].posts -= 1
        for key, time in joined:
            story = self._stories[key]
            story.posts += 1
            story.updated_at = max(story.updated_at, min(time, batch.progress.time + MAX_TIME_AHEAD))

    def _write_lists(self, last_post: int) -> None:
        times = [milliseconds(taken["time"]) for taken, _ in self._batch.lists]
        known = {row[0]: row[1] for row in self._db.look_up(lists, self._stream, ["time", "body"], times)}
        rows, standing_rows = {}, []
        for time, (taken, assigned_before) in zip(times, self._batch.lists, strict=True):
            # Stories are named by key, which stays the same if they are renamed.
            entries = [entry | {"key": self._key_of[entry["id"]]} for entry in taken["stories"]]
            # A new series of changes may bring a list again, and its weights must count once.
            if (body := json_text(entries)) == known.get(time):
                continue
            known[time], rows[time] = body, (self._stream, time, last_post + assigned_before, body)
            for rank, entry in enumerate(entries, 1):
                story = self._story(self._batch.survivor(entry["id"]))
                story.importance += entry["weight"]
                standing_rows.append((story.key, time, entry["weight"], rank, entry["rate"]))
        self._db.insert(lists, ["stream", "time", "last_post", "body"], rows.values(), replacing=["body"])
        self._db.insert(standings, ["story", "time", "weight", "rank", "rate"], standing_rows)
