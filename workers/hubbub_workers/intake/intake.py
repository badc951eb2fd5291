"""Takes posts into the posts log. When `submit` returns, they are durable."""

import asyncio
import itertools
import secrets
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from hubbub_schemas.errors import HubbubError
from hubbub_schemas.posts import Deletion, Item, Post, Receipt, Rejection
from hubbub_schemas.records import Arrival, encode_posts
from hubbub_workers.backends.log import Log, Outgoing, Topic, partition_of
from hubbub_workers.logs.packing import pack
from hubbub_workers.logs.streams import Streams
from hubbub_workers.runtime import metrics
from hubbub_workers.runtime.clock import Clock

HISTORY_AGE_SECONDS = 120
# A history that runs up to the present must not be overtaken by its own last posts, which look live. So for
# each old post, ORDERED_PER_OLD_POST newer ones stay in the same partition, for up to HISTORY_HOLD_SECONDS.
ORDERED_PER_OLD_POST, HISTORY_HOLD_SECONDS = 2, 300
MAX_WAITING_POSTS = 100_000


class BusyError(HubbubError):
    """Nothing was taken; send it again later."""


def assign_missing_ids(arrivals: Sequence[Arrival]) -> None:
    """Changes the posts in place, so that they keep their ids if they are submitted again."""
    for post in arrivals:
        if isinstance(post, Post) and not post.id:
            post.id = secrets.token_hex(12)


@dataclass
class _History:
    last_old_post_at: float = 0.0
    posts_to_order: int = 0


@dataclass
class _Group:
    """Submissions that share one write, and so one wait for the disk."""

    arrivals: list[Arrival] = field(default_factory=list)
    written: asyncio.Task[None] = field(init=False)


class Intake:
    def __init__(
        self, log: Log, clock: Clock, streams: Streams | None = None, *, ordered: bool = False
    ) -> None:
        """Without `streams`, the limit on streams is left to the extractors.

        With `ordered`, all posts are treated as history, and so stay in order.
        """
        self._log, self._clock, self._streams, self._ordered = log, clock, streams, ordered
        self._gathering: _Group | None = None
        self._writing = asyncio.Lock()
        self._turns = itertools.count(secrets.randbelow(2**16))
        self._histories: dict[str, _History] = defaultdict(_History)

    async def submit(self, items: Sequence[Item]) -> Receipt:
        arrivals, rejected = await self._admit(items)
        if arrivals:
            assign_missing_ids(arrivals)
            await self._write(arrivals)
        accepted = sum(isinstance(arrival, Post) for arrival in arrivals)
        metrics.POSTS_ACCEPTED.inc(accepted)
        metrics.POSTS_REJECTED.inc(len(rejected))
        return Receipt(accepted=accepted, deletions=len(arrivals) - accepted, rejected=rejected)

    async def _admit(self, items: Sequence[Item]) -> tuple[list[Arrival], list[Rejection]]:
        arrivals: list[Arrival] = []
        rejected = []
        admitted: set[str] = set()
        for index, item in enumerate(items):
            if type(item) is not Post and isinstance(item, Rejection):  # `isinstance` is slow for a post.
                rejected.append(item)
            elif item.stream not in admitted and self._streams and not await self._streams.admit(item.stream):
                reason = self._streams.refusal(item.stream)
                rejected.append(Rejection(index=index, place=f"post {index + 1}", reason=reason))
            else:
                admitted.add(item.stream)
                arrivals.append(item)
        return arrivals, rejected

    async def _write(self, arrivals: list[Arrival]) -> None:
        if self._gathering is None:
            self._gathering = _Group()
            self._gathering.written = asyncio.create_task(self._write_group(self._gathering))
        elif len(self._gathering.arrivals) > MAX_WAITING_POSTS:
            raise BusyError("Posts are coming faster than the log takes them. Send these again shortly.")
        self._gathering.arrivals += arrivals
        with metrics.INTAKE_WAITING.track_inprogress():
            # One sender that leaves must not cancel the others' write.
            await asyncio.shield(self._gathering.written)

    async def _write_group(self, group: _Group) -> None:
        async with self._writing:
            self._gathering = None
            await self._log.append(Topic.POSTS, list(self._records(group.arrivals, self._clock.time())))

    def _records(self, arrivals: list[Arrival], now: float) -> Iterator[Outgoing]:
        by_stream = defaultdict(list)
        for arrival in arrivals:
            by_stream[arrival.stream].append(arrival)
        partitions = self._log.partitions(Topic.POSTS)
        for stream, items in by_stream.items():
            in_order = self._is_history(stream, items, now)
            partition = partition_of(stream, partitions) if in_order else next(self._turns) % partitions
            for value in pack(items, partial(encode_posts, now)):
                yield Outgoing(partition, value)

    def _is_history(self, stream: str, items: list[Post | Deletion], now: float) -> bool:
        """History keeps to one partition, and so stays in order. Live posts spread over all."""
        history, cutoff = self._histories[stream], now - HISTORY_AGE_SECONDS
        times = [item.time for item in items if isinstance(item, Post) and item.time]
        old = sum(time.timestamp() < cutoff for time in times)
        if now - history.last_old_post_at > HISTORY_HOLD_SECONDS:
            history.posts_to_order = 0
        if old:
            history.last_old_post_at = now
        history.posts_to_order = max(
            0, history.posts_to_order + ORDERED_PER_OLD_POST * old - (len(items) - old)
        )
        return self._ordered or history.posts_to_order > 0
