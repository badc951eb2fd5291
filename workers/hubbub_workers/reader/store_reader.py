"""Reads what detectors have published, joining each story to those of its posts that may still be shown."""

import asyncio
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar, cast

import cramjam
import orjson

from hubbub.stories.admission.blocked_names import BlockedNames
from hubbub.stories.presentation.corrections import Json
from hubbub.stories.presentation.quotes import fill_quotes, quoted_ids
from hubbub.stories.presentation.redaction import redact
from hubbub_schemas.posts import Post
from hubbub_schemas.published import Editorial, Ranking, StoredStatus
from hubbub_schemas.state import GraphSnapshot
from hubbub_schemas.stories import RankedStory, Standing, StoryDetail
from hubbub_workers.backends.store import Document, Event, Store
from hubbub_workers.reader.stored_posts import correct_archived, read_posts

Decoded = TypeVar("Decoded")
MAX_MERGE_STEPS = 100


class StoreReader:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._decoded: dict[tuple[str, Document], tuple[bytes, object]] = {}

    async def status(self, stream: str) -> StoredStatus | None:
        return await self._document(stream, Document.STATUS, StoredStatus.model_validate_json)

    async def editorial(self, stream: str) -> Editorial:
        return status.editorial if (status := await self.status(stream)) else Editorial()

    async def ranking(self, stream: str) -> Ranking:
        return await self._document(stream, Document.RANKING, Ranking.model_validate_json) or Ranking()

    async def graph(self, stream: str) -> GraphSnapshot | None:
        return await self._document(stream, Document.GRAPH, _decode_graph)

    async def stories(self, stream: str, ranked: Sequence[RankedStory]) -> list[StoryDetail]:
        stored = await self._store.stories(stream, [line.id for line in ranked])
        stories = [(orjson.loads(stored[line.id]), line) for line in ranked if line.id in stored]
        # One may have merged since the ranking was read.
        current = [story | _standing(line) for story, line in stories if "merged_into" not in story]
        return await self._complete(stream, current)

    async def unmerged_stories(self, stream: str, ids: Sequence[str]) -> dict[str, StoryDetail]:
        stored = map(orjson.loads, (await self._store.stories(stream, ids)).values())
        stories = await self._complete(stream, [story for story in stored if "merged_into" not in story])
        return {story.id: story for story in stories}

    async def closed_stories(
        self, stream: str, ids: Sequence[str]
    ) -> tuple[list[StoryDetail], dict[str, str]]:
        """Those that have ended, and for each one that has merged, the story that it went into."""
        stored = {id_: orjson.loads(value) for id_, value in (await self._store.stories(stream, ids)).items()}
        ended = await self._complete(
            stream, [each for each in stored.values() if each.get("state") == "ended"]
        )
        return ended, {id_: each["merged_into"] for id_, each in stored.items() if "merged_into" in each}

    async def story(self, stream: str, story_id: str) -> StoryDetail | None:
        """The story itself, or the one that it has merged into."""
        for _ in range(MAX_MERGE_STEPS):
            if not (stored := await self._store.stories(stream, [story_id])):
                break
            story = orjson.loads(stored[story_id])
            if "merged_into" not in story:
                for line in (await self.ranking(stream)).stories:
                    if line.id == story_id:
                        story |= _standing(line)
                return (await self._complete(stream, [story]))[0]
            story_id = story["merged_into"]
        return None

    async def events(self, stream: str, after: int, limit: int) -> list[Event]:
        stored = await self._store.events(stream, after, limit)
        events = [orjson.loads(event.value) for event in stored]
        await self._join(stream, [event["story"] for event in events if "story" in event])
        return [Event(event["seq"], orjson.dumps(event)) for event in events]

    async def posts(self, stream: str, ids: Iterable[str]) -> dict[str, Post]:
        shown = await self._shown_posts(stream, ids, await self.status(stream))
        return await asyncio.to_thread(
            lambda: {id_: Post.model_validate(post) for id_, post in shown.items()}
        )

    async def without_withdrawn(self, stream: str, posts: dict[str, Json]) -> dict[str, Json]:
        """For posts from the archive, which may not have applied a deletion yet."""
        return _without_blocked(await correct_archived(self._store, stream, posts), await self.status(stream))

    async def with_quotes(self, stream: str, stored: list[Json], posts: dict[str, Json]) -> list[StoryDetail]:
        """For stories from the archive, whose words may be older than the blocklist."""
        status = await self.status(stream)
        _fill(stored, posts, status)
        stories = [StoryDetail.model_validate(story) for story in stored]
        _redact(stories, status)
        return stories

    async def _complete(self, stream: str, stored: list[Json]) -> list[StoryDetail]:
        status = await self._join(stream, stored)
        stories = [StoryDetail.model_validate(story) for story in stored]
        _redact([story for story in stories if story.state == "ended"], status)
        return stories

    async def _join(self, stream: str, stories: list[Json]) -> StoredStatus | None:
        """Returns the status whose blocklist and edits it applied."""
        status = await self.status(stream) if stories else None
        ids = (id_ for story in stories for id_ in quoted_ids(story))
        _fill(stories, await self._shown_posts(stream, ids, status), status)
        return status

    async def _shown_posts(
        self, stream: str, ids: Iterable[str], status: StoredStatus | None
    ) -> dict[str, Json]:
        wanted = set(ids)
        return _without_blocked(await read_posts(self._store, stream, wanted), status) if wanted else {}

    async def _document(
        self, stream: str, name: Document, decode: Callable[[bytes], Decoded]
    ) -> Decoded | None:
        """Always read afresh, but decoded only when it has changed."""
        if (value := await self._store.document(stream, name)) is None:
            return None
        known = self._decoded.get((stream, name))
        if known is None or known[0] != value:
            decoded = await asyncio.to_thread(decode, value) if name is Document.GRAPH else decode(value)
            known = self._decoded[stream, name] = value, decoded
        return cast(Decoded, known[1])


def _fill(stories: list[Json], posts: dict[str, Json], status: StoredStatus | None) -> None:
    """Puts in the quoted posts, and what editors have decided since the stories were stored."""
    for story in stories:
        fill_quotes(story, posts)
        edits = status.editorial.edits.get(story["id"]) if status else None
        story["hidden"] = bool(edits and edits.hidden)
        if edits and edits.title:
            story |= {"title": edits.title, "title_post_id": None, "retitled": True}


def _redact(stories: list[StoryDetail], status: StoredStatus | None) -> None:
    if stories and status and status.blocklist.entities:
        blocked = BlockedNames(status.blocklist.entities)
        for story in stories:
            redact(story, blocked)


def _without_blocked(posts: dict[str, Json], status: StoredStatus | None) -> dict[str, Json]:
    blocked = set(status.blocklist.authors if status else ())
    return {id_: post for id_, post in posts.items() if post.get("author") not in blocked}


def _decode_graph(value: bytes) -> GraphSnapshot:
    return GraphSnapshot.model_validate_json(bytes(cramjam.zstd.decompress(value)))


def _standing(line: RankedStory) -> Json:
    """The fields that move with time. They come from the ranking, which is newer than a stored story."""
    return {name: getattr(line, name) for name in Standing.model_fields}
