"""Applies records of the changes log to the archive."""

from collections.abc import Collection, Sequence
from dataclasses import asdict, astuple, dataclass, fields
from datetime import datetime
from itertools import groupby
from operator import itemgetter
from typing import Any

import orjson
from sqlalchemy import Table, func, select

from hubbub.text.words import search_words
from hubbub_workers.archive.batch import Batch, Json, Progress, milliseconds
from hubbub_workers.archive.tables import lists, posts, standings, stories, streams, unassigned, withdrawn
from hubbub_workers.archive.transaction import ANY_STORY, Transaction, stored_text

# A post may be dated later than stream time. Past this many milliseconds that does not prolong its story.
MAX_TIME_AHEAD = 3_600_000
# The id of a story from before the detector's state was lost gets this and its key, since ids start again.
FORMER = "-"


def apply_records(db: Transaction, records: Sequence[Json]) -> None:
    """`records` are in the order of their partition."""
    for (stream, origin), run in groupby(
        sorted(records, key=itemgetter("stream")), itemgetter("stream", "origin")
    ):
        progress = progress_of(db, stream) or Progress(stream, origin)
        if progress.origin != origin:
            _rename_former_stories(db, stream)
            progress.origin, progress.number = origin, 0
        batch = Batch(progress)
        for record in run:
            batch.add(record)
        _BatchWriter(db, batch).write()
        names = list(asdict(progress))
        db.insert(streams, names, [astuple(progress)], replacing=names[1:])


def progress_of(db: Transaction, stream: str) -> Progress | None:
    rows = db.fetch(select(streams).where(streams.c.stream == stream))
    return Progress(*rows[0]) if rows else None


def _rename_former_stories(db: Transaction, stream: str) -> None:
    current = (stories.c.stream == stream) & ~stories.c.id.contains(FORMER)
    db.run(stories.update().where(current).values(id=stories.c.id.concat(FORMER).concat(stories.c.key)))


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

    def write(self) -> None:
        db, batch = self._db, self._batch
        last_post = db.value(select(func.max(posts.c.key))) or 0
        self._load_stories()
        self._describe_stories()
        self._merge_stories()
        self._write_posts()
        self._write_lists(last_post)
        db.update(stories, _STORY_COLUMNS, [tuple(vars(story).values()) for story in self._stories.values()])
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
        if not ids:
            return
        # In the order of their ids, so that keys do not depend on how the changes were batched.
        new = [(self._stream, id_, 0, 0, 0) for id_ in sorted(ids, key=lambda id_: (len(id_), id_))]
        db.insert(stories, ["stream", "id", "updated_at", "importance", "posts"], new)
        query = select(stories.c.id, *stories.c[*_STORY_COLUMNS]).where(stories.c.stream == self._stream)
        for id_, key, *values in db.fetch(query.where(db.is_among(stories, "id", ids))):
            self._key_of[id_], self._stories[key] = key, _StoryRow(key, *values)

    def _story(self, story_id: str) -> _StoryRow:
        return self._stories[self._key_of[story_id]]

    def _describe_stories(self) -> None:
        rows = []
        for story_id, shown in self._batch.stories.items():
            story = self._story(story_id)
            story.started_at = _time_of(shown["started_at"])
            story.updated_at = max(story.updated_at, _time_of(shown["updated_at"]))
            # The title is left out. It is found through its post, and so only while that post is not deleted.
            text = " ".join([shown["headline"], *(entity["name"] for entity in shown["entities"])])
            rows.append((story.key, _json(shown), self._db.indexed([ANY_STORY, *search_words(text)])))
        self._db.update(stories, ["key", "body", "words"], rows)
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
            moves.append((story.key, survivor.key))
        if moves:
            given = self._db.rows(stories, ["key", "merged_into"], moves)
            for table in (posts, standings):
                self._db.run(
                    table.update().where(table.c.story == given.c.key).values(story=given.c.merged_into)
                )

    def _write_posts(self) -> None:
        db, batch, stream = self._db, self._batch, self._stream
        db.insert(withdrawn, ["stream", "id", "time"], [(stream, *each) for each in batch.withdrawn.items()])
        ids = batch.posts.keys() | batch.assigned.keys() | batch.withdrawn.keys()
        if not ids:
            return
        gone = {id_ for (id_,) in self._fetch_by_id(withdrawn, ids)}
        held = {id_: rest for id_, *rest in self._fetch_by_id(posts, ids, "key", "story", "time")}
        earlier = {
            id_: orjson.loads(body)
            for id_, body in self._fetch_by_id(unassigned, [*batch.assigned, *batch.withdrawn], "body")
        }
        if earlier:
            db.run(
                unassigned.delete().where(
                    unassigned.c.stream == stream, db.is_among(unassigned, "id", earlier)
                )
            )
        texts = earlier | {id_: post for id_, (_, post) in batch.posts.items()}

        added, moved, removed = [], [], [held[id_][0] for id_ in gone if id_ in held]
        for id_, story_id in batch.assigned.items():
            if id_ in gone or not (id_ in held or id_ in texts):
                continue
            if story_id is None:
                removed += held.get(id_, [])[:1]
                continue
            story = self._story(batch.survivor(story_id))
            if id_ in held:
                key, _, time = held[id_]
                moved.append((key, story.key))
            else:
                time, author, body = _columns_of(texts[id_])
                words = db.indexed(search_words(texts[id_]["text"]))
                added.append((stream, id_, story.key, time, author, body, words))
            story.posts += 1
            story.updated_at = max(story.updated_at, min(time, batch.progress.time + MAX_TIME_AHEAD))
        self._count_out(
            [story for id_, (_, story, _) in held.items() if id_ in gone or id_ in batch.assigned]
        )
        if removed:
            db.run(posts.delete().where(db.is_among(posts, "key", removed)))
        db.update(posts, ["key", "story"], moved)
        db.insert(posts, ["stream", "id", "story", "time", "author", "body", "words"], added)
        waiting = [
            (stream, id_, serial, *_columns_of(post))
            for id_, (serial, post) in batch.posts.items()
            if not (id_ in batch.assigned or id_ in gone or id_ in held)
        ]
        db.insert(unassigned, ["stream", "id", "serial", "time", "author", "body"], waiting)

    def _fetch_by_id(self, table: Table, ids: Collection[str], *names: str) -> Sequence[Sequence[Any]]:
        is_wanted = (table.c.stream == self._stream) & self._db.is_among(table, "id", ids)
        return self._db.fetch(select(*table.c["id", *names]).where(is_wanted)) if ids else []

    def _count_out(self, story_keys: list[int]) -> None:
        """Each of these stories loses a post."""
        if unknown := set(story_keys) - self._stories.keys():
            query = select(*stories.c[*_STORY_COLUMNS]).where(self._db.is_among(stories, "key", unknown))
            self._stories |= {row[0]: _StoryRow(*row) for row in self._db.fetch(query)}
        for key in story_keys:
            self._stories[key].posts -= 1

    def _write_lists(self, last_post: int) -> None:
        if not self._batch.lists:
            return
        times = [milliseconds(taken["time"]) for taken, _ in self._batch.lists]
        query = select(lists.c.time, lists.c.body).where(lists.c.stream == self._stream)
        known = self._db.mapping(query.where(self._db.is_among(lists, "time", times)))
        rows, places = {}, []
        for time, (taken, assigned_before) in zip(times, self._batch.lists, strict=True):
            # Stories are named by key, which stays the same if they are renamed.
            entries = [entry | {"key": self._key_of[entry["id"]]} for entry in taken["stories"]]
            # A new series of changes may bring a list again, and its weights must count once.
            if (body := _json(entries)) == known.get(time):
                continue
            known[time], rows[time] = body, (self._stream, time, last_post + assigned_before, body)
            for rank, entry in enumerate(entries, 1):
                story = self._story(self._batch.survivor(entry["id"]))
                story.importance += entry["weight"]
                places.append((story.key, time, entry["weight"], rank, entry["rate"]))
        self._db.insert(lists, ["stream", "time", "last_post", "body"], rows.values(), replacing=["body"])
        self._db.insert(standings, ["story", "time", "weight", "rank", "rate"], places)


def _columns_of(post: Json) -> tuple[int, str | None, str]:
    author = post.get("author")
    return _time_of(post["time"]), author and stored_text(author), _json(post)


def _time_of(text: str) -> int:
    return milliseconds(datetime.fromisoformat(text).timestamp())


def _json(value: object) -> str:
    return orjson.dumps(value).decode()
