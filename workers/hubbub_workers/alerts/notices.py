"""What an alert says. It is put together at each attempt, so that it holds nothing that was withdrawn."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

from hubbub_schemas.alerts import Reason
from hubbub_schemas.stories import ListedStory, StoryDetail
from hubbub_workers.alerts.watches import StoredWatch
from hubbub_workers.archive.batch import Json
from hubbub_workers.archive.reader import ArchiveReader
from hubbub_workers.reader.store_reader import StoreReader

MAX_STORIES = 10  # One message names at most this many.


class Text(NamedTuple):
    title: str
    body: str


@dataclass(frozen=True)
class Notice:
    id: str
    time: datetime
    watch: StoredWatch
    reason: Reason | Literal["test"]
    stories: Sequence[ListedStory]
    count: int
    """How many stories it is about. `stories` has only the most important."""

    @property
    def is_summary(self) -> bool:
        return self.reason == "digest" or self.count > 1

    def payload(self, page: str | None) -> Json:
        """The body of a webhook."""
        stories = [story.model_dump(mode="json") for story in self.stories]
        data: Json = {"watch": self.watch.shown().model_dump(mode="json", exclude={"to"})}
        if self.is_summary:
            kind = "story.digest"
            data |= {"reason": self.reason, "count": self.count, "stories": stories, "url": page}
        else:
            kind = "watch.test" if self.reason == "test" else "story.alert"
            link = story_link(page, self.stories[0]) if stories else page
            data |= {"story": next(iter(stories), None), "url": link}
        return {"type": kind, "timestamp": self.time, "data": data}


def story_link(page: str | None, story: ListedStory) -> str | None:
    return page and f"{page}&story={story.id}"


class StoryFinder:
    def __init__(self, live: StoreReader, archive: ArchiveReader) -> None:
        self._live, self._archive = live, archive

    async def find(self, stream: str, ids: Collection[str]) -> dict[str, ListedStory]:
        """The stories as they are now, unless hidden or without posts. A merged id gives its survivor."""
        live, wanted = self._live, set(ids)
        lines = [line for line in (await live.ranking(stream)).stories if line.id in wanted]
        found = {story.id: story for story in await live.stories(stream, lines)}
        if others := list(wanted - found.keys()):
            found |= await live.unmerged_stories(stream, others)
        for id_ in wanted - found.keys():
            if story := await live.story(stream, id_) or await self._archive.story(stream, id_):
                found[id_] = story
        return {
            id_: _without_sensitive(story)
            for id_, story in found.items()
            if story.post_count and not story.hidden
        }


def distinct(ids: Sequence[str], found: dict[str, ListedStory]) -> list[ListedStory]:
    """The stories of `ids` in that order, each once, since two ids may have merged into one story."""
    return list({found[id_].id: found[id_] for id_ in ids if id_ in found}.values())


def _without_sensitive(story: StoryDetail) -> ListedStory:
    shown = ListedStory(**dict(story) | {"posts": [post for post in story.posts if not post.sensitive]})
    if any(post.sensitive and post.id == story.title_post_id for post in story.posts):
        shown.title, shown.title_post_id = story.headline, None
    return shown
