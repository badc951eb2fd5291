"""The store: who owns each partition, its checkpoints, and everything that readers are shown.

Values are opaque here. Events, stories and posts are UTF-8 text; documents and checkpoints are any bytes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, Protocol


class Document(StrEnum):
    """The documents that each stream has one of. A write replaces the entire document."""

    STATUS = "status"
    RANKING = "ranking"
    GRAPH = "graph"


@dataclass(frozen=True)
class Caps:
    """What is kept of each stream. Past a cap, what was written longest ago goes."""

    events: int = 100_000
    stories: int = 20_000
    posts: int = 300_000
    tombstones: int = 100_000


class Lease(NamedTuple):
    partition: int
    token: str
    """Random, and new with every claim."""


class Event(NamedTuple):
    seq: int
    value: bytes


class FeedSpan(NamedTuple):
    """The events that a feed holds. An empty one has `first` 1 and `last` 0."""

    epoch: str
    """Random, and the same for as long as the store keeps the stream's data."""
    first: int
    last: int


@dataclass
class Publication:
    """What has changed in one stream."""

    stream: str
    events: list[Event] = field(default_factory=list)
    documents: dict[Document, bytes] = field(default_factory=dict)
    stories: dict[str, bytes] = field(default_factory=dict)
    posts: dict[str, bytes] = field(default_factory=dict)
    deleted: list[str] = field(default_factory=list)


def stream_epoch(store_epoch: str, deleted_at: int | None) -> str:
    return f"{store_epoch}-{deleted_at}" if deleted_at else store_epoch


class Store(Protocol):
    """Every method may be repeated safely, and raises `UnavailableError` rather than wait long.

    One that takes a lease checks it atomically with its write, and raises `DeposedError` if it is lost.
    """

    async def heartbeat(self, detector: str, seconds: float) -> dict[str, float]:
        """Marks a detector as alive for `seconds` (0 to leave). Returns each living one's seconds left."""

    async def claim(self, lease: Lease, seconds: float) -> bool:
        """Takes the partition, unless another's lease on it is still running."""

    async def renew(self, lease: Lease, seconds: float) -> None: ...

    async def release(self, lease: Lease) -> None:
        """Frees the partition at once. Does nothing if the lease is lost."""

    async def save_checkpoint(self, lease: Lease, checkpoint: bytes) -> None:
        """Keeps this and the one before it. A crash midway leaves the two that were there."""

    async def checkpoints(self, partition: int) -> list[bytes]:
        """At most two, newest first. The caller checks whether they are damaged."""

    async def publish(self, lease: Lease, position: int, publications: Sequence[Publication]) -> None:
        """Writes all or nothing, with the offset of the first update that they do not cover.

        Events that the feed has are skipped, and one that would leave a gap is a `DeposedError`.
        A post with a tombstone is not written, the posts in `deleted` are deleted as by `delete_post`,
        and each stream is registered.
        """

    async def positions(self) -> dict[int, int]:
        """The last position published for each partition that has one."""

    async def register_stream(self, stream: str, limit: int) -> bool:
        """False if the stream is new and `limit` streams are registered already."""

    async def streams(self) -> list[str]:
        """The names of the registered streams, sorted."""

    async def delete_stream(self, lease: Lease, stream: str, time: int) -> None:
        """Removes and unregisters a stream, unless it was deleted at `time` or later already.

        `time` is in milliseconds. It becomes part of the stream's epoch, since its feed starts again.
        """

    async def deleted_streams(self) -> dict[str, int]:
        """The `time` of each stream's last deletion."""

    async def delete_post(self, stream: str, post_id: str) -> None:
        """Removes a post's text, and leaves a tombstone that keeps it from being written again."""

    async def revision(self, stream: str) -> str:
        """Changes when a document of the stream is written or a post deleted, and if the store is lost."""

    async def feed_span(self, stream: str) -> FeedSpan: ...

    async def events(self, stream: str, after: int, limit: int) -> list[Event]:
        """The first `limit` of those held whose `seq` is above `after`."""

    async def document(self, stream: str, name: Document) -> bytes | None: ...

    async def stories(self, stream: str, ids: Sequence[str]) -> dict[str, bytes]:
        """Those that are held."""

    async def posts(self, stream: str, ids: Sequence[str]) -> dict[str, bytes]:
        """Those that are held."""

    async def tombstones(self, stream: str, ids: Sequence[str]) -> set[str]:
        """Those of the posts that are known to be deleted."""

    async def save_token(self, token_id: str, value: bytes) -> None:
        """Access tokens belong to no stream, and are never evicted."""

    async def delete_token(self, token_id: str) -> None: ...

    async def tokens(self, ids: Sequence[str] | None = None) -> dict[str, bytes]:
        """Those that are held, or without `ids` all of them."""
