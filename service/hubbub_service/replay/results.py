"""The folder that a replay writes."""

import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import orjson
from pydantic import BaseModel

from hubbub_schemas.errors import InputError
from hubbub_schemas.feed import FeedEvent, StoryMerged, ThresholdChanged
from hubbub_schemas.replay import ReplayedStory, ReplaySummary
from hubbub_schemas.stories import Edge, Story, StoryDetail, Subgraph
from hubbub_service.replay.quoted_posts import QuotedPosts
from hubbub_service.replay.recap import Recap
from hubbub_service.replay.tags import Tags

EVENTS, STORIES, TOP = "events.jsonl", "stories.jsonl", "top.jsonl"
MAX_LEADING_STORIES = 1_000


class _Top(BaseModel):
    time: datetime
    stream: str
    stories: list[Story]


class _Peak(NamedTuple):
    """A story's subgraphs and edges at its peak. By the time it has faded, few of them are left."""

    score: float = 0.0
    edges: Sequence[Edge] = ()
    subgraphs: Sequence[Subgraph] = ()


class Results:
    """Keys are (stream, id)."""

    def __init__(self, folder: Path, files: ExitStack) -> None:
        self.folder = folder
        self._files = {
            name: files.enter_context((folder / name).open("wb")) for name in (EVENTS, STORIES, TOP)
        }
        self.tags = Tags(files.enter_context(tempfile.TemporaryFile(dir=folder)))  # noqa: SIM115
        self.quoted = defaultdict[str, QuotedPosts](QuotedPosts)
        self.recap = Recap(files.enter_context(tempfile.TemporaryFile(dir=folder)))  # noqa: SIM115
        self._merged: dict[tuple[str, str], str] = {}
        self._prominence: dict[tuple[str, str], float] = defaultdict(float)
        self._peaks: dict[tuple[str, str], _Peak] = {}

    def add_events(self, events: Iterable[FeedEvent]) -> None:
        for event in events:
            self._write(EVENTS, event)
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
        self._write(TOP, _Top(time=time, stream=stream, stories=[*stories]))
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

    def leading_stories(self) -> list[ReplayedStory]:
        """The first of stories.jsonl, once `finish` has written it."""
        with (self.folder / STORIES).open("rb") as lines:
            return list(map(ReplayedStory.model_validate_json, islice(lines, MAX_LEADING_STORIES)))

    def finish(self, summary: ReplaySummary) -> None:
        for story in self.recap.in_order():
            self._files[STORIES].write(orjson.dumps(story, option=orjson.OPT_APPEND_NEWLINE))
        for name, file in self._files.items():
            file.close()
            if any(quoted.has_corrections for quoted in self.quoted.values()):
                self._correct_posts(self.folder / name)
        deleted = {(stream, id_) for stream, quoted in self.quoted.items() for id_ in quoted.deleted}
        self.tags.write(self.folder / "tags.csv", self._survivor, deleted, len(summary.streams) > 1)
        (self.folder / "summary.json").write_text(summary.model_dump_json(indent=2) + "\n", encoding="utf-8")

    def _write(self, name: str, line: BaseModel) -> None:
        self._files[name].write(line.__pydantic_serializer__.to_json(line) + b"\n")

    def _survivor(self, stream: str, story_id: str) -> str:
        while (stream, story_id) in self._merged:
            story_id = self._merged[stream, story_id]
        return story_id

    def _correct_posts(self, path: Path) -> None:
        draft = path.with_suffix(".tmp")
        with path.open("rb") as lines, draft.open("wb") as kept:
            for line in map(orjson.loads, lines):
                for story in line.get("stories", [line.get("story", line)]):
                    if "posts" in story:
                        self.quoted[line["stream"]].correct(story)
                kept.write(orjson.dumps(line, option=orjson.OPT_APPEND_NEWLINE))
        draft.replace(path)


@contextmanager
def open_results(folder: Path) -> Iterator[Results]:
    """The files take their places only at the end, so a replay that fails leaves an earlier one whole."""
    with ExitStack() as files:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            drafts = Path(files.enter_context(tempfile.TemporaryDirectory(prefix=".draft-", dir=folder)))
        except OSError as error:
            raise InputError(f"Cannot write to {folder}: {error.strerror}. Give another --out.") from None
        yield (results := Results(drafts, files))
        for draft in drafts.iterdir():
            draft.replace(folder / draft.name)
        results.folder = folder
