"""Keeps the archive within its retention and its cap, and removes deleted streams."""

from collections import Counter
from typing import Any

from sqlalchemy import ColumnElement, Select, func, select

from hubbub.stories.admission.recent import MAX_POSTS
from hubbub_schemas.archive import ArchiveSettings
from hubbub_workers.archive.batch import milliseconds
from hubbub_workers.archive.tables import (
    lists,
    posts,
    standings,
    stories,
    story_bodies,
    streams,
    unassigned,
    withdrawn,
)
from hubbub_workers.archive.transaction import Transaction

# One transaction deletes at most this many posts of a stream, so that new changes can be written in between.
STEP_POSTS = 10_000


def prune(db: Transaction, settings: ArchiveSettings) -> bool:
    """Removes as much as one transaction should. True if there may be more to remove."""
    removed = 0
    for stream, time, counted in db.fetch(select(*streams.c["stream", "time", "posts"])):
        earliest = time - milliseconds(settings.archive_retention)
        _remove_unassigned(db, stream, counted, earliest)
        removed += _remove_before(db, stream, earliest)
    excess = int(db.value(select(func.sum(stories.c.posts))) or 0) - settings.archive_max_posts
    if excess > 0:
        oldest = _remove_posts(db, select(posts).order_by(posts.c.key).limit(min(excess, STEP_POSTS)))
        _remove_stories(db, db.is_among(stories, "key", oldest) & (stories.c.posts == 0))
        db.run(lists.delete().where(lists.c.last_post < select(func.min(posts.c.key)).scalar_subquery()))
    return removed > 0 or excess > 0


def remove_stream(db: Transaction, stream: str) -> None:
    _remove_stories(db, stories.c.stream == stream)
    for table in (posts, unassigned, withdrawn, lists, streams):
        db.run(table.delete().where(table.c.stream == stream))


def _remove_unassigned(db: Transaction, stream: str, counted: int, earliest: int) -> None:
    serial, is_in_stream = unassigned.c.serial, unassigned.c.stream == stream
    # A post that the detector no longer remembers can join no story.
    is_kept = is_in_stream & (serial > counted - MAX_POSTS) & (unassigned.c.time >= earliest)
    first_kept = db.value(select(serial).where(is_kept).order_by(serial).limit(1))
    db.run(unassigned.delete().where(is_in_stream, serial < (first_kept or counted + 1)))


def _remove_before(db: Transaction, stream: str, time: int) -> int:
    began = (stories.c.stream == stream) & (stories.c.started_at < time)
    is_old = posts.c.story.in_(select(stories.c.key).where(began)) & (posts.c.time < time)
    removed = _remove_posts(db, select(posts).where(is_old).limit(STEP_POSTS))
    _remove_stories(db, began & (stories.c.updated_at < time) & (stories.c.posts == 0))
    for table in (lists, withdrawn):
        db.run(table.delete().where(table.c.stream == stream, table.c.time < time))
    return removed.total()


def _remove_posts(db: Transaction, query: Select[*tuple[Any, ...]]) -> Counter[int]:
    """Deletes the selected posts, and returns how many each story lost."""
    rows = db.fetch(query.with_only_columns(posts.c.key, posts.c.story))
    lost = Counter(story for _, story in rows)
    if rows:
        db.run(posts.delete().where(db.is_among(posts, "key", [key for key, _ in rows])))
        counts = db.mapping(select(*stories.c["key", "posts"]).where(db.is_among(stories, "key", lost)))
        db.update(stories, ["key", "posts"], [(key, count - lost[key]) for key, count in counts.items()])
    return lost


def _remove_stories(db: Transaction, which: ColumnElement[bool]) -> None:
    for key in (standings.c.story, story_bodies.c.key):
        db.run(key.table.delete().where(key.in_(select(stories.c.key).where(which))))
    db.run(stories.delete().where(which))
