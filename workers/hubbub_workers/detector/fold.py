"""A partition's state, which follows from its log alone. It never reads a clock or the store."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import Self, TypeAlias

from hubbub.formats import json_line
from hubbub.stories.hosted import HostedDetector
from hubbub_schemas.editing import MAX_ACTIONS, Action, StoryEdit
from hubbub_schemas.extraction import Extraction
from hubbub_schemas.posts import Deletion, Post
from hubbub_schemas.records import (
    Configure,
    DeletePost,
    DeleteStream,
    DetectorRecord,
    EditStory,
    MergeStories,
    SetBlocklist,
    SetThreshold,
    Tick,
    Update,
    UpdatesRecord,
)
from hubbub_schemas.settings import DetectionSettings
from hubbub_workers.detector.actions import action_of
from hubbub_workers.detector.checkpoint import Checkpoint, Header, StreamHeader

Place: TypeAlias = tuple[int, int] | None
"""An update's offset and index in the posts log, or None for a record that is a single command."""


class ApplyError(Exception):
    """The engine failed while applying `value`. Its exception is this one's `__cause__`."""

    def __init__(self, place: Place, what: str, value: bytes) -> None:
        self.place, self.what, self.value = place, what, value


@dataclass
class StreamState:
    detector: HostedDetector
    marks: dict[str, tuple[int, int]] = field(default_factory=dict)
    """For each partition of the posts log, the offset and index of the last item applied."""
    set_aside: int = 0
    actions: list[Action] = field(default_factory=list)
    follows_deletion: int = 0
    """The time of the deletion of an earlier stream of this name, as in `PartitionState.deleted`."""
    applying: Update | None = None
    """The update that the engine is working on, so that a failure can name it."""

    def add(self, record: UpdatesRecord, skipped: Collection[Place]) -> None:
        mark = self.marks.get(record.source, (-1, -1))
        new = [update for update in record.updates if update[:2] > mark]
        for are_posts, run in groupby(new, lambda update: isinstance(update[3], Post)):
            if are_posts:
                self.detector.add_posts(self._posts(run, skipped))
            else:
                for update in run:
                    self.applying = update
                    if isinstance(deletion := update[3], Deletion) and deletion.scope == "post":
                        self.delete(deletion.id, in_store_only=update[:2] in skipped)
                    elif update[:2] not in skipped:
                        self.detector.delete_author(deletion.id, update[2])
        self.applying = None
        if new:
            self.marks[record.source] = new[-1][:2]

    def _posts(
        self, updates: Iterable[Update], skipped: Collection[Place]
    ) -> Iterator[tuple[Post, Extraction, float]]:
        for update in updates:
            self.applying = update
            offset, index, received, post, found = update
            if isinstance(post, Post) and found and not (skipped and (offset, index) in skipped):
                yield post, found, received

    def apply_action(self, command: EditStory | MergeStories | SetBlocklist | SetThreshold) -> None:
        # A command from the first release has no time or sender, so it is left out of the log of actions.
        if command.at:
            self.actions = [*self.actions, action_of(command, self.detector.blocklist)][-MAX_ACTIONS:]
        match command:
            case EditStory():
                self.detector.edit_story(command.id, StoryEdit.model_validate(command.edit))
            case MergeStories():
                self.detector.merge_stories(command.id, command.into)
            case SetBlocklist():
                self.detector.set_blocklist(command.blocklist)
            case SetThreshold():
                self.detector.set_threshold(command.change)

    def delete(self, post_id: str, *, in_store_only: bool = False) -> None:
        """A deletion that made the engine fail is `in_store_only`, so that the post is still not shown."""
        if in_store_only:
            self.detector.corrections.deleted.append(post_id)
        else:
            self.detector.delete_post(post_id)


@dataclass
class PartitionState:
    settings: DetectionSettings
    position: int = 0
    """The offset of the next record."""
    lost_records: int = 0
    streams: dict[str, StreamState] = field(default_factory=dict)
    failure_times: list[float] = field(default_factory=list)
    """When the posts and commands that were lately set aside had been appended to the log."""
    deleted: dict[str, int] = field(default_factory=dict)
    """When each stream was last deleted, in milliseconds. The store keeps this, and a checkpoint does not."""

    def note_deletions(self, deleted: Mapping[str, int]) -> None:
        self.deleted |= deleted
        for name, time in deleted.items():
            if name in self.streams and self.streams[name].follows_deletion < time:
                del self.streams[name]

    def without_deleted(self, record: DetectorRecord) -> DetectorRecord | None:
        """The record without what was received before its stream's deletion, or None if nothing is left."""
        if isinstance(record, Configure) or not (time := self.deleted.get(record.stream)):
            return record
        if isinstance(record, UpdatesRecord):
            later = [update for update in record.updates if _milliseconds(update[2]) > time]
            return record.model_copy(update={"updates": later}) if later else None
        if isinstance(record, Tick):
            return record if record.stream in self.streams else None
        return record if _milliseconds(record.at) > time else None

    def stream(self, name: str) -> StreamState:
        if name not in self.streams:
            self.streams[name] = StreamState(
                HostedDetector(self.settings, name), follows_deletion=self.deleted.get(name, 0)
            )
        return self.streams[name]

    def advance(self, offset: int) -> None:
        """Moves past the record at `offset`, counting any before it that never came."""
        self.lost_records += offset - self.position
        self.position = offset + 1

    def apply(self, record: DetectorRecord, skipped: Collection[Place] = ()) -> None:
        """After an `ApplyError` the state cannot be used."""
        if isinstance(record, DeleteStream):
            self.note_deletions({record.stream: _milliseconds(record.at)})
            return
        stream = None if isinstance(record, Configure) else self.stream(record.stream)
        if stream:
            stream.set_aside += len(skipped)
        try:
            self._apply(record, skipped)
        except MemoryError:
            raise  # Running out of memory is not the fault of this record.
        except Exception as error:
            if stream and (update := stream.applying):
                raise ApplyError(update[:2], f"post {update[3].id!r}", json_line(update[3])) from error
            raise ApplyError(None, f"a {record.type} command", record.encode()) from error

    def _apply(self, record: DetectorRecord, skipped: Collection[Place]) -> None:
        match record:
            case DeletePost():
                self.stream(record.stream).delete(record.id, in_store_only=None in skipped)
            case _ if None in skipped:
                pass
            case UpdatesRecord():
                self.stream(record.stream).add(record, skipped)
            case EditStory() | MergeStories() | SetBlocklist() | SetThreshold():
                self.stream(record.stream).apply_action(record)
            case Tick():
                self.stream(record.stream).detector.tick(record.elapsed, record.now)
            case Configure():
                self.settings = record.settings
                for stream in self.streams.values():
                    stream.detector.configure(record.settings)

    def start_new_log(self, first: int) -> None:
        """Call when the log was replaced, so that the saved offsets no longer refer to it."""
        self.position = first
        for stream in self.streams.values():
            stream.marks.clear()

    def freeze(self, taken: float) -> Callable[[], Checkpoint]:
        """Copies the state, and returns a function that builds the checkpoint in any thread."""
        copies = {
            name: (
                StreamHeader(
                    marks=stream.marks,
                    set_aside=stream.set_aside,
                    actions=stream.actions,
                    follows_deletion=stream.follows_deletion,
                    size=0,
                ),
                stream.detector.freeze(),
            )
            for name, stream in self.streams.items()
        }
        header = Header(
            taken=taken,
            position=self.position,
            lost_records=self.lost_records,
            settings=self.settings,
            streams={},
            failure_times=self.failure_times,
        )

        def finish() -> Checkpoint:
            states = []
            for name, (stream, dump) in copies.items():
                states.append(dump())
                header.streams[name] = stream.model_copy(update={"size": len(states[-1])})
            return Checkpoint(header, states)

        return finish

    @classmethod
    def restore(cls, checkpoint: Checkpoint) -> Self:
        header = checkpoint.header
        streams = {
            name: StreamState(
                HostedDetector.load(state),
                stream.marks,
                stream.set_aside,
                stream.actions,
                stream.follows_deletion,
            )
            for (name, stream), state in zip(header.streams.items(), checkpoint.states, strict=True)
        }
        return cls(header.settings, header.position, header.lost_records, streams, header.failure_times)


def _milliseconds(seconds: float) -> int:
    return math.ceil(seconds * 1000)
