"""Reads what detectors have published, joining each story to those of its posts that may still be shown."""

import asyncio
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar, cast

import cramjam
import orjson

from hubbub.stories.presentation.quotes import fill_quotes, quoted_ids
from hubbub.stories.presentation.redaction import BlockedNames
from hubbub_schemas.posts import Post
from hubbub_schemas.published import Ranking, StreamStatus
from hubbub_schemas.state import GraphSnapshot
from hubbub_schemas.stories import RankedStory, Standing, StoryDetail
from hubbub_workers.backends.store import Document, Event, Store

Decoded = TypeVar("Decoded")
MAX_MERGE_STEPS = 100


class StoreReader:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._decoded: dict[tuple[str, Document], tuple[bytes, object]] = {}

    async def status(self, stream: str) -> StreamStatus | None:
        return await self._document(stream, Document.STATUS, StreamStatus.model_validate_json)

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
        shown = await self._shown_posts(stream, ids)
        return await asyncio.to_thread(
            lambda: {id_: Post.model_validate(post) for id_, post in shown.items()}
        )

    async def _complete(self, stream: str, stored: list[dict[str, Any]]) -> list[StoryDetail]:
        await self._join(stream, stored)
        stories = [StoryDetail.model_validate(story) for story in stored]
        ended = [story for story in stories if story.state == "ended"]
        if ended and (status := await self.status(stream)) and status.blocklist.entities:
            blocked = BlockedNames(status.blocklist.entities)
            for story in ended:
                blocked.redact(story)
        return stories

    async def _join(self, stream: str, stories: list[dict[str, Any]]) -> None:
        posts = await self._shown_posts(stream, (id_ for story in stories for id_ in quoted_ids(story)))
        for story in stories:
            fill_quotes(story, posts)

    async def _shown_posts(self, stream: str, ids: Iterable[str]) -> dict[str, dict[str, Any]]:
        if not (wanted := list(set(ids))):
            return {}
        stored, status = await asyncio.gather(self._store.posts(stream, wanted), self.status(stream))
        blocked = set(status.blocklist.authors if status else ())
        posts = {id_: orjson.loads(value) for id_, value in stored.items()}
        return {id_: post for id_, post in posts.items() if post.get("author") not in blocked}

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


def _decode_graph(value: bytes) -> GraphSnapshot:
    return GraphSnapshot.model_validate_json(bytes(cramjam.zstd.decompress(value)))


def _standing(line: RankedStory) -> dict[str, Any]:
    """The fields that move with time. They come from the ranking, which is newer than a stored story."""
    return {name: getattr(line, name) for name in Standing.model_fields}
