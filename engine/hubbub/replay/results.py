"""Folds a replay's events and lists into each story's last state and each post's story."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import IO, NamedTuple

from hubbub.replay.quoted_posts import QuotedPosts
from hubbub.replay.recap import Recap
from hubbub.replay.tags import Tags
from hubbub_schemas.feed import FeedEvent, StoryMerged, ThresholdChanged
from hubbub_schemas.replay import ReplayedStory
from hubbub_schemas.stories import Edge, StoryDetail, Subgraph


class _Peak(NamedTuple):
    """A story's subgraphs and edges at its peak. By the time it has faded, few of them are left."""

    score: float = 0.0
    edges: Sequence[Edge] = ()
    subgraphs: Sequence[Subgraph] = ()


class Results:
    """Keys are (stream, id). Tags and stories are kept in the two buffers, which may be temporary files."""

    def __init__(self, tag_buffer: IO[bytes], story_buffer: IO[bytes]) -> None:
        self.tags = Tags(tag_buffer)
        self.quoted = defaultdict[str, QuotedPosts](QuotedPosts)
        self.recap = Recap(story_buffer)
        self._merged: dict[tuple[str, str], str] = {}
        self._prominence: dict[tuple[str, str], float] = defaultdict(float)
        self._peaks: dict[tuple[str, str], _Peak] = {}

    def add_events(self, events: Sequence[FeedEvent]) -> None:
        for event in events:
            if not isinstance(event, ThresholdChanged):
                self.quoted[event.stream].add(event.story)
            if isinstance(event, StoryMerged):
                self._merged[event.stream, event.story.id] = event.into
                self.recap.merge(event.stream, event.story.id, event.into)
                self._peaks.pop((event.stream, event.story.id), None)
                self._prominence[event.stream, event.into] += self._prominence.pop(
                    (event.stream, event.story.id), 0
                )

    def add_top(self, stream: str, time: datetime, stories: list[StoryDetail]) -> None:
        for rank, story in enumerate(stories, 1):
            self.quoted[stream].add(story)
            self._prominence[stream, story.id] += 1 / rank
            if story.score > self._peaks.get((stream, story.id), _Peak()).score:
                self._peaks[stream, story.id] = _Peak(story.score, story.edges, story.subgraphs)

    def add_last_state(self, stream: str, story: StoryDetail) -> None:
        prominence = round(self._prominence.pop((stream, story.id), 0), 3)
        last = ReplayedStory(**dict(story), stream=stream, prominence=prominence)
        peak = self._peaks.pop((stream, story.id), None)
        if peak and story.state != "active":
            names = {entity.name for entity in story.entities}
            last.edges = [edge for edge in peak.edges if {edge.source, edge.target} <= names]
            last.subgraphs = list(peak.subgraphs)
        self.quoted[stream].add(story)
        self.recap.add_last_state(last)

    @property
    def has_corrections(self) -> bool:
        return any(quoted.has_corrections for quoted in self.quoted.values())

    def final_tags(self) -> Iterator[tuple[str, str, str]]:
        """(post id, story id, stream) for each post that is in a story at the end, after all merges."""
        deleted = {(stream, id_) for stream, quoted in self.quoted.items() for id_ in quoted.deleted}
        for stream, post_id, story_id in self.tags.read_all():
            if (stream, post_id) not in deleted:
                yield post_id, self._survivor(stream, story_id), stream

    def _survivor(self, stream: str, story_id: str) -> str:
        while (stream, story_id) in self._merged:
            story_id = self._merged[stream, story_id]
        return story_id
