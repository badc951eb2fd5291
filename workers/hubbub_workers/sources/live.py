"""What the live networks share: staying connected, noticing silence, and passing on each post once."""

import asyncio
import logging
from abc import abstractmethod
from collections import Counter, OrderedDict
from collections.abc import Awaitable, Iterable, Mapping
from datetime import datetime
from typing import ClassVar, Literal, NamedTuple, TypeAlias, TypeVar

from hubbub.formats.json_values import Broken
from hubbub.formats.languages import LanguageRouter
from hubbub.formats.records import Converter, Outcome
from hubbub.formats.times import AmbiguousDateError
from hubbub_schemas.posts import Item, Post, Rejection
from hubbub_schemas.sources import SourceSettings
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.sources.base import Source

FailureKind: TypeAlias = Literal["network", "server", "rate limit"]
Result = TypeVar("Result")

MAX_MESSAGE_BYTES = 2 * 2**20
NO_POSTS_SECONDS = 60.0
_HEALTHY_SECONDS = 30.0
_MAX_WAIT_SECONDS = 3600.0
_REMEMBERED_POSTS = 20_000


class Backoff(NamedTuple):
    """Waits `first` seconds, then each time `factor` times as long plus `step`, up to `max_seconds`."""

    first: float
    max_seconds: float
    factor: float = 2
    step: float = 0

    def seconds(self, earlier_failures: int) -> float:
        wait = self.first
        for _ in range(min(earlier_failures, 100)):
            wait = min(wait * self.factor + self.step, self.max_seconds)
        return wait


class DisconnectedError(Exception):
    """The connection failed, but a new one may work. `wait` is the seconds that the service asked for."""

    def __init__(self, reason: str, kind: FailureKind = "network", wait: float | None = None) -> None:
        super().__init__(reason)
        self.kind, self.wait = kind, wait


class LiveSource(Source):
    """A subclass implements `_listen` for one connection, and this makes another whenever that fails."""

    SERVICE: ClassVar[str]
    STALL_SECONDS: ClassVar[float]
    NO_POSTS_HINT: ClassVar[str] = ""
    BACKOFF: ClassVar[Mapping[FailureKind, Backoff]] = {
        "network": Backoff(0, 60, step=0.5),
        "server": Backoff(1, 120),
        "rate limit": Backoff(10, 600),
    }

    def __init__(self, name: str, settings: SourceSettings, clock: Clock) -> None:
        super().__init__(name, settings, clock)
        self._stall_seconds = settings.stall_timeout or self.STALL_SECONDS
        self._converter = Converter(SourceSettings(stream=settings.stream))
        self._router = LanguageRouter(settings)
        self._sent: OrderedDict[tuple[str, datetime | None], None] = OrderedDict()
        self._failures: Counter[FailureKind] = Counter()
        self._messages = 0
        self._connected_detail = ""
        self._last_post = 0.0

    @abstractmethod
    async def _listen(self) -> None:
        """Returns only if the source is finished. Raises DisconnectedError, or InputError to give up."""

    async def _stay_connected(self) -> None:
        while True:
            self._set_state("connecting", self.status.detail or f"Connecting to {self.SERVICE}.")
            began = self._clock.monotonic()
            try:
                return await self._listen()
            except DisconnectedError as error:
                if self.status.state == "running" and self._clock.monotonic() - began > _HEALTHY_SECONDS:
                    self._failures.clear()
                wait = max(error.wait or 0, 0) or self.BACKOFF[error.kind].seconds(self._failures[error.kind])
                wait = min(wait, _MAX_WAIT_SECONDS)
                self._failures[error.kind] += 1
                when = f"in {wait:.3g}s" if 0 < wait < 100 else f"in {wait:.0f}s" if wait else "now"
                self._set_state("waiting", f"{self.SERVICE}: {error}. Trying again {when}.", logging.WARNING)
                await self._pause(wait)
                self.status.reconnects += 1

    async def _pause(self, seconds: float) -> None:
        await asyncio.sleep(seconds)

    def _connected(self, host: str | None, remark: str = "") -> None:
        self._connected_detail = f"Connected to {self.SERVICE} at {host}. {remark}".rstrip()
        self._last_post = self._clock.monotonic()
        self._set_state("running", self._connected_detail)

    async def _unless_stalled(self, arrival: Awaitable[Result]) -> Result:
        """Only time spent waiting for the service counts, not time spent waiting for the consumer."""
        try:
            async with asyncio.timeout(self._stall_seconds):
                result = await arrival
        except TimeoutError:
            raise DisconnectedError(f"nothing arrived for {self._stall_seconds:g}s") from None
        if self._clock.monotonic() - self._last_post > NO_POSTS_SECONDS:
            detail = f"{self._connected_detail} No post has come for over a minute. {self.NO_POSTS_HINT}"
            self._set_state("running", detail.rstrip(), logging.WARNING)
        return result

    def _convert(self, message: object) -> list[Outcome]:
        return self._converter.convert(message)

    def _entries_to_remember(self, items: list[Item]) -> dict[str, str]:
        """What to store with these items, to be `_remembered` after a restart."""
        return {}

    async def _deliver(self, message: object, **cursor: int) -> None:
        try:
            outcomes = self._convert(message)
        except AmbiguousDateError as error:
            outcomes = [Broken(f"time: {error}")]
        self._messages += 1
        filtered = self._router.filtered
        items = list(self._router.route(self._new_items(outcomes)))
        self.status.filtered += self._router.filtered - filtered
        await self._emit(items, self._entries_to_remember(items), **cursor)

    def _new_items(self, outcomes: list[Outcome]) -> Iterable[Item]:
        for outcome in outcomes:
            if isinstance(outcome, Broken):
                place = f"{self.SERVICE}, message {self._messages}"
                yield Rejection(index=self._messages - 1, place=place, reason=outcome.reason)
            elif outcome is not None and (not isinstance(outcome, Post) or self._is_new(outcome)):
                yield outcome

    def _is_new(self, post: Post) -> bool:
        version = post.id, post.edited_at
        if post.id and version in self._sent:
            return False
        self._sent[version] = None
        if len(self._sent) > _REMEMBERED_POSTS:
            self._sent.popitem(last=False)
        self._failures.clear()
        self._last_post = self._clock.monotonic()
        self._set_state("running", self._connected_detail)
        return True
