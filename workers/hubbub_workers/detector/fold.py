"""A partition's state, which follows from its log alone: no clock and no I/O reach it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import groupby
from typing import Self

from hubbub.stories.hosted import HostedDetector
from hubbub_schemas.posts import Post
from hubbub_schemas.records import (
    Configure,
    DeletePost,
    DetectorRecord,
    SetBlocklist,
    SetThreshold,
    Tick,
    UpdatesRecord,
)
from hubbub_schemas.settings import DetectionSettings
from hubbub_workers.detector.checkpoint import Checkpoint, Header, StreamHeader


@dataclass
class StreamState:
    detector: HostedDetector
    marks: dict[str, tuple[int, int]] = field(default_factory=dict)
    """For each partition of the posts log, the offset and index of the last item applied."""
    deleted: list[str] = field(default_factory=list)
    """Posts whose text the store has yet to remove."""

    def add(self, record: UpdatesRecord) -> None:
        mark = self.marks.get(record.source, (-1, -1))
        new = [update for update in record.updates if update[:2] > mark]
        for are_posts, run in groupby(new, lambda update: isinstance(update[3], Post)):
            if are_posts:
                self.detector.add_posts(
                    (post, found, received)
                    for _, _, received, post, found in run
                    if isinstance(post, Post) and found
                )
            else:
                for _, _, _, deletion, _ in run:
                    self.delete(deletion.id)
        if new:
            self.marks[record.source] = new[-1][:2]

    def delete(self, post_id: str) -> None:
        self.detector.delete_post(post_id)
        self.deleted.append(post_id)


@dataclass
class PartitionState:
    settings: DetectionSettings
    position: int = 0
    """The offset of the next record."""
    lost_records: int = 0
    streams: dict[str, StreamState] = field(default_factory=dict)

    def stream(self, name: str) -> StreamState:
        if name not in self.streams:
            self.streams[name] = StreamState(HostedDetector(self.settings, name))
        return self.streams[name]

    def advance(self, offset: int) -> None:
        """Moves past the record at `offset`, counting any before it that never came."""
        self.lost_records += offset - self.position
        self.position = offset + 1

    def apply(self, record: DetectorRecord) -> None:
        match record:
            case UpdatesRecord():
                self.stream(record.stream).add(record)
            case DeletePost():
                self.stream(record.stream).delete(record.id)
            case SetThreshold():
                self.stream(record.stream).detector.set_threshold(record.change)
            case SetBlocklist():
                self.stream(record.stream).detector.set_blocklist(record.blocklist)
            case Tick():
                self.stream(record.stream).detector.tick(record.elapsed, record.now)
            case Configure():
                self.settings = record.settings
                for stream in self.streams.values():
                    stream.detector.configure(record.settings)

    def start_new_log(self, first: int) -> None:
        """The log was replaced, so its offsets have nothing to do with ours."""
        self.position = first
        for stream in self.streams.values():
            stream.marks.clear()

    def freeze(self, taken: float) -> Callable[[], Checkpoint]:
        """Copies the state. The result finishes its checkpoint, in any thread."""
        copies = {
            name: (dict(stream.marks), stream.detector.freeze()) for name, stream in self.streams.items()
        }
        header = Header(
            taken=taken,
            position=self.position,
            lost_records=self.lost_records,
            settings=self.settings,
            streams={},
        )

        def finish() -> Checkpoint:
            states = []
            for name, (marks, dump) in copies.items():
                states.append(dump())
                header.streams[name] = StreamHeader(marks=marks, size=len(states[-1]))
            return Checkpoint(header, states)

        return finish

    @classmethod
    def restore(cls, checkpoint: Checkpoint) -> Self:
        header = checkpoint.header
        streams = {
            name: StreamState(HostedDetector.load(state), stream.marks)
            for (name, stream), state in zip(header.streams.items(), checkpoint.states, strict=True)
        }
        return cls(header.settings, header.position, header.lost_records, streams)
