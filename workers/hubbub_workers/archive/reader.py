"""Reads the archive for the API. The store is asked too, since it is the first to know of a deletion."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import orjson
from sqlalchemy import select, tuple_

from hubbub.stories.presentation.quotes import quoted_ids
from hubbub.stories.presentation.views import MAX_POSTS
from hubbub.stories.tracking.story import as_datetime
from hubbub_schemas.archive import ArchivedStory, Peak
from hubbub_schemas.posts import Post
from hubbub_schemas.stories import StoryDetail
from hubbub_workers.archive.batch import Json
from hubbub_workers.archive.database import Database
from hubbub_workers.archive.merges import survivors
from hubbub_workers.archive.search import Found, Search, find_stories
from hubbub_workers.archive.tables import lists, posts, standings, stories, story_bodies
from hubbub_workers.archive.transaction import Transaction
from hubbub_workers.backends.escaping import stored_text
from hubbub_workers.reader.store_reader import StoreReader

PostCursor = tuple[int, int]
"""A post's time and key. A story's posts are ordered and paged by this pair."""


class _Stories(NamedTuple):
    """Stories as they are stored, and the posts that they quote."""

    bodies: dict[int, Json]
    quoted: dict[str, Json]


class PastList(NamedTuple):
    time: datetime | None
    entries: list[Json]
    stories: list[StoryDetail]


class ArchiveReader:
    def __init__(self, database: Database, live: StoreReader) -> None:
        self.database, self._live = database, live

    async def search(self, search: Search, offset: int, limit: int) -> tuple[list[ArchivedStory], bool]:
        """A page of stories, and whether more follow."""
        edits = (await self._live.editorial(search.stream)).edits

        def read(db: Transaction) -> tuple[list[Found], _Stories, dict[int, Peak], dict[int, str]]:
            found = find_stories(db, search, edits, offset + limit + 1)[offset:]
            keys = [each.key for each in found[:limit]]
            stored, peaks = _with_quoted(db, search.stream, _bodies(db, keys)), _peaks(db, search, keys)
            is_match = db.is_among(posts, "key", [each.post for each in found if each.post])
            return found, stored, peaks, db.mapping(select(posts.c.story, posts.c.body).where(is_match))

        found, stored, peaks, bodies = await self.database.read(read)
        shown = await self._as_they_are_now(search.stream, await self._complete(search.stream, stored))
        matching = await self._live.without_withdrawn(search.stream, _by_id(bodies.values()))
        matches = {key: matching.get(orjson.loads(body)["id"]) for key, body in bodies.items()}
        page = [
            ArchivedStory.model_validate(
                vars(shown[key])
                | {"importance": importance, "peak": peaks.get(key), "match": matches.get(key)}
            )
            for key, importance, post in found
            if key in shown and (not post or matches.get(key))
        ]
        return page, len(found) > limit

    async def _as_they_are_now(self, stream: str, archived: dict[int, StoryDetail]) -> dict[int, StoryDetail]:
        """The archive has an open story as it was at its last event, and the store has it as it is."""
        ids = {story.id for story in archived.values() if story.state != "ended"}
        lines = [line for line in (await self._live.ranking(stream)).stories if line.id in ids]
        current = {story.id: story for story in await self._live.stories(stream, lines)}
        return {key: current.get(story.id, story) for key, story in archived.items()}

    async def story(self, stream: str, story_id: str) -> StoryDetail | None:
        """The story itself, or the one that it has merged into."""

        def read(db: Transaction) -> _Stories:
            key = _survivor(db, stream, story_id)
            return _with_quoted(db, stream, _bodies(db, [key] if key else []))

        return next(iter((await self._complete(stream, await self.database.read(read))).values()), None)

    async def list_at(self, stream: str, time: int) -> PastList:
        """The last list that was taken by then. Its stories show nothing that came later."""

        def read(db: Transaction) -> tuple[int | None, list[Json], _Stories]:
            query = select(lists.c.time, lists.c.body).where(lists.c.stream == stream, lists.c.time <= time)
            taken, body = next(iter(db.fetch(query.order_by(lists.c.time.desc()).limit(1))), (None, "[]"))
            entries = orjson.loads(body)
            bodies = _bodies(db, [entry["key"] for entry in entries])
            entries = [
                entry | {"id": bodies[entry["key"]]["id"]} for entry in entries if entry["key"] in bodies
            ]
            for entry in entries:
                story = bodies[entry["key"]]
                ids = [entry["title_post_id"], *quoted_ids(story)]
                story |= entry | {"posts": list(dict.fromkeys(filter(None, ids)))}
            return taken, entries, _with_quoted(db, stream, bodies)

        taken, entries, stored = await self.database.read(read)
        if taken is None:
            return PastList(None, [], [])
        shown, then = await self._complete(stream, stored), as_time(taken)
        entries = [entry | {"hidden": shown[entry["key"]].hidden} for entry in entries]
        return PastList(then, entries, [_as_of(shown[entry["key"]], then) for entry in entries])

    async def posts(
        self, stream: str, story_id: str, after: PostCursor | None, limit: int, *, latest_first: bool
    ) -> tuple[list[Post], PostCursor | None] | None:
        """A page of a story's posts, and where the next page starts. None if there is no such story."""

        def read(db: Transaction) -> Sequence[Sequence[Any]] | None:
            if not (story := _survivor(db, stream, story_id)):
                return None
            query, cursor = select(*posts.c["time", "key", "body"]), tuple_(posts.c.time, posts.c.key)
            if after:
                query = query.where(cursor < after if latest_first else cursor > after)
            order = [each.desc() if latest_first else each for each in posts.c["time", "key"]]
            return db.fetch(query.where(posts.c.story == story).order_by(*order).limit(limit + 1))

        if (rows := await self.database.read(read)) is None:
            return None
        shown = await self._live.without_withdrawn(stream, _by_id([body for *_, body in rows[:limit]]))
        last = (rows[limit - 1][0], rows[limit - 1][1]) if len(rows) > limit else None
        return list(map(Post.model_validate, shown.values())), last

    async def _complete(self, stream: str, stored: _Stories) -> dict[int, StoryDetail]:
        quoted = await self._live.without_withdrawn(stream, stored.quoted)
        complete = await self._live.with_quotes(stream, list(stored.bodies.values()), quoted)
        return dict(zip(stored.bodies, complete, strict=True))


def as_time(milliseconds: int) -> datetime:
    return as_datetime(milliseconds / 1000)


def _survivor(db: Transaction, stream: str, story_id: str) -> int | None:
    keys = [key for _, key in db.look_up(stories, stream, ["id", "key"], [stored_text(story_id)])]
    return survivors(db, keys)[keys[0]] if keys else None


def _bodies(db: Transaction, keys: Collection[int]) -> dict[int, Json]:
    query = select(*stories.c["key", "id"], story_bodies.c.body).where(story_bodies.c.key == stories.c.key)
    bodies = {}
    for key, id_, body in db.fetch(query.where(db.is_among(stories, "key", keys))):
        story = orjson.loads(body)
        # A story whose id differs is from before the detector's state was lost, so it counts as ended.
        bodies[key] = story if story["id"] == id_ else story | {"id": id_, "state": "ended"}
    return bodies


def _with_quoted(db: Transaction, stream: str, bodies: dict[int, Json]) -> _Stories:
    ids = {stored_text(id_) for story in bodies.values() for id_ in quoted_ids(story)}
    rows = db.fetch(select(posts.c.body).where(posts.c.stream == stream, db.is_among(posts, "id", ids)))
    return _Stories(bodies, _by_id([body for (body,) in rows]))


def _by_id(bodies: Iterable[str]) -> dict[str, Json]:
    return {post["id"]: post for post in map(orjson.loads, bodies)}


def _peaks(db: Transaction, search: Search, keys: Collection[int]) -> dict[int, Peak]:
    """Each story's heaviest standing in the span. Of equal ones it is the earliest."""
    own = select(standings.c.time).where(
        standings.c.story == stories.c.key, search.is_in_span(standings.c.time)
    )
    peak_time = own.order_by(standings.c.weight.desc(), standings.c.time).limit(1).scalar_subquery()
    times = select(stories.c.key, peak_time.label("time")).where(db.is_among(stories, "key", keys))
    # The limit tells PostgreSQL how few these are. It would otherwise read all standings to join them.
    peak = times.limit(len(keys)).subquery()
    query = select(*standings.c["weight", "rank", "story", "time", "rate"])
    rows = db.fetch(query.where(standings.c.story == peak.c.key, standings.c.time == peak.c.time))
    # After a merge a story may have two standings in one list. The better comes last, so that it is kept.
    best_last = sorted(rows, key=lambda row: (row[0], -row[1]))
    return {story: Peak(time=as_time(time), rank=rank, rate=rate) for _, rank, story, time, rate in best_last}


def _as_of(story: StoryDetail, time: datetime) -> StoryDetail:
    volume = story.volume
    intervals = int((time - volume.start).total_seconds() // volume.step_seconds) + 1
    volume.counts = volume.counts[: max(1, intervals)]
    story.updated_at = min(story.updated_at, time)
    earlier = (post for post in story.posts if post.id == story.title_post_id or (post.time or time) <= time)
    story.posts = list(earlier)[:MAX_POSTS]
    return story
