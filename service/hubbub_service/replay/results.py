"""The folder that a replay writes."""

import csv
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import datetime
from itertools import islice
from pathlib import Path

import orjson
from pydantic import BaseModel

from hubbub.replay.results import Results
from hubbub_schemas.errors import InputError
from hubbub_schemas.feed import FeedEvent
from hubbub_schemas.replay import ReplayedStory, ReplaySummary
from hubbub_schemas.stories import Story, StoryDetail

EVENTS, STORIES, TOP = "events.jsonl", "stories.jsonl", "top.jsonl"
MAX_LEADING_STORIES = 1_000
_FORMULA = re.compile(r"(?!-?\d+$)[=+\-@\t\r]")


class _Top(BaseModel):
    time: datetime
    stream: str
    stories: list[Story]


class ResultFiles(Results):
    """Writes the events and lists as they come, and the rest at `finish`."""

    def __init__(self, folder: Path, files: ExitStack) -> None:
        super().__init__(
            files.enter_context(tempfile.TemporaryFile(dir=folder)),  # noqa: SIM115
            files.enter_context(tempfile.TemporaryFile(dir=folder)),  # noqa: SIM115
        )
        self.folder = folder
        self._files = {
            name: files.enter_context((folder / name).open("wb")) for name in (EVENTS, STORIES, TOP)
        }

    def add_events(self, events: Sequence[FeedEvent]) -> None:
        for event in events:
            self._write(EVENTS, event)
        super().add_events(events)

    def add_top(self, stream: str, time: datetime, stories: list[StoryDetail]) -> None:
        self._write(TOP, _Top(time=time, stream=stream, stories=[*stories]))
        super().add_top(stream, time, stories)

    def leading_stories(self) -> list[ReplayedStory]:
        """The first of stories.jsonl, once `finish` has written it."""
        with (self.folder / STORIES).open("rb") as lines:
            return list(map(ReplayedStory.model_validate_json, islice(lines, MAX_LEADING_STORIES)))

    def finish(self, summary: ReplaySummary) -> None:
        for story in self.recap.in_order():
            self._files[STORIES].write(orjson.dumps(story, option=orjson.OPT_APPEND_NEWLINE))
        for name, file in self._files.items():
            file.close()
            if self.has_corrections:
                self._correct_posts(self.folder / name)
        self._write_tags(by_stream=len(summary.streams) > 1)
        (self.folder / "summary.json").write_text(summary.model_dump_json(indent=2) + "\n", encoding="utf-8")

    def _write(self, name: str, line: BaseModel) -> None:
        self._files[name].write(line.__pydantic_serializer__.to_json(line) + b"\n")

    def _write_tags(self, *, by_stream: bool) -> None:
        """Story ids are unique within a stream, so several streams add a column that names it."""
        columns = 3 if by_stream else 2
        with (self.folder / "tags.csv").open("w", newline="", encoding="utf-8") as file:
            rows = csv.writer(file, lineterminator="\r\n")
            rows.writerow(["post_id", "story_id", "stream"][:columns])
            rows.writerows(
                [_as_text(post_id), story_id, stream][:columns]
                for post_id, story_id, stream in self.final_tags()
            )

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
def open_results(folder: Path) -> Iterator[ResultFiles]:
    """The files take their places only at the end, so a replay that fails leaves an earlier one whole."""
    with ExitStack() as files:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            drafts = Path(files.enter_context(tempfile.TemporaryDirectory(prefix=".draft-", dir=folder)))
        except OSError as error:
            raise InputError(f"Cannot write to {folder}: {error.strerror}. Give another --out.") from None
        yield (results := ResultFiles(drafts, files))
        for draft in drafts.iterdir():
            draft.replace(folder / draft.name)
        results.folder = folder


def _as_text(cell: str) -> str:
    """A spreadsheet would run an id that starts like a formula."""
    return f"'{cell}" if _FORMULA.match(cell) else cell
