"""Sends at a fixed rate whatever the replies, and times everything from when it was due to be sent."""

import asyncio
import itertools
import time
from collections import Counter, defaultdict
from collections.abc import Awaitable, Callable, Iterator
from contextlib import AsyncExitStack
from dataclasses import dataclass, field
from urllib.parse import urlsplit

import aiohttp

from loadtest.service.feed_client import FeedClient
from loadtest.service.posts import probe_lines
from loadtest.service.webhooks import Webhooks

REQUESTS_PER_SECOND = 50
PROBES_PER_SECOND = 5
SNAPSHOTS = ("heaviest?k=5&top=10", "overlapping?k=10", "scan")
DRAIN_SECONDS, ALERTS_DRAIN_SECONDS = 600, 5
# Left out of the percentiles: the first posts of each language load its word lists.
WARM_UP_SECONDS = 5


@dataclass(frozen=True)
class Load:
    posts_per_second: int
    seconds: float
    clients: int = 100
    stalled_clients: int = 0
    """Websocket clients that never read."""
    queries_per_second: int = 50
    snapshots_per_second: float = 0
    has_watches: bool = False
    warm_up_seconds: float = WARM_UP_SECONDS


@dataclass
class Outcome:
    latencies: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    statuses: Counter[int] = field(default_factory=Counter)
    accepted: int = 0
    applied: int = 0
    probes_due: dict[int, float] = field(default_factory=dict)
    probes_seen: set[int] = field(default_factory=set)
    events: int = 0
    worst_lag: float = 0
    catch_up_seconds: float = 0
    archived_seconds: float = 0


class Generator:
    def __init__(self, url: str, lines: Iterator[bytes], load: Load) -> None:
        self._url, self._lines, self._load = url, lines, load
        self._outcome = Outcome()
        self._webhooks = Webhooks(self._note_alerted_probe)

    async def run(self, on_sent: Callable[[], None]) -> Outcome:
        load, outcome = self._load, self._outcome
        async with AsyncExitStack() as stack:
            connector = aiohttp.TCPConnector(limit=500)
            self._http = await stack.enter_async_context(
                aiohttp.ClientSession(self._url, connector=connector)
            )
            for stalled in [True] * load.stalled_clients + [False] * load.clients:
                stack.callback((await self._connect_to_feed(stalled=stalled)).abort)
            if load.has_watches:
                await stack.enter_async_context(self._webhooks.receiving(self._http))
            self._warm_at = time.monotonic() + load.warm_up_seconds
            await asyncio.gather(
                self._at_rate(REQUESTS_PER_SECOND, self._send_posts),
                self._at_rate(load.queries_per_second, self._query),
                self._at_rate(load.snapshots_per_second, self._snapshot),
                self._at_rate(1, lambda *_: self._status()),
            )
            on_sent()
            status = await self._drain()
            # For the last events to reach the clients, and the last alerts their receiver.
            await asyncio.sleep(ALERTS_DRAIN_SECONDS if load.has_watches else 1)
            if load.has_watches:
                outcome.latencies["listing to webhook"] = self._webhooks.since_listing(self._warm_at)
            outcome.applied, outcome.events = status["posts"], status["seq"]
        return outcome

    async def _drain(self) -> dict:
        """Waits for the detector and then for the archive. The lag is at its worst in this time."""
        outcome, sent = self._outcome, time.monotonic()
        while (status := await self._status())["lag_records"] and time.monotonic() < sent + DRAIN_SECONDS:
            await asyncio.sleep(0.2)
        outcome.catch_up_seconds = time.monotonic() - sent
        while (status["archive"] or {}).get("lag_records") and time.monotonic() < sent + DRAIN_SECONDS:
            await asyncio.sleep(0.2)
            status = await self._status()
        outcome.archived_seconds = time.monotonic() - sent
        return status

    async def _at_rate(self, per_second: float, act: Callable[[int, float], Awaitable[object]]) -> None:
        start = time.monotonic()
        async with asyncio.TaskGroup() as group:
            for number in range(int(per_second * self._load.seconds)):
                due = start + number / per_second
                await asyncio.sleep(due - time.monotonic())
                group.create_task(act(number, due))

    async def _send_posts(self, number: int, due: float) -> None:
        outcome = self._outcome
        is_probe = number % (REQUESTS_PER_SECOND // PROBES_PER_SECOND) == 0
        lines = probe_lines(number) if is_probe else []
        lines += itertools.islice(
            self._lines, self._load.posts_per_second // REQUESTS_PER_SECOND - len(lines)
        )
        if is_probe:
            outcome.probes_due[number] = due
        async with self._http.post("/v1/posts", data=b"".join(lines)) as response:
            receipt = await response.json()
        outcome.statuses[response.status] += 1
        outcome.accepted += receipt.get("accepted", 0)
        self._note_latency("POST /v1/posts", due)
        if response.status != 202:
            outcome.probes_due.pop(number, None)

    async def _query(self, _: int, due: float) -> None:
        asked_at = time.monotonic()
        body = await self._timed_get("GET /v1/stories", "/v1/stories", due)
        if self._load.has_watches:
            self._webhooks.note_list(body, asked_at)

    async def _snapshot(self, number: int, due: float) -> None:
        await self._timed_get("snapshot", f"/v1/snapshots/{SNAPSHOTS[number % len(SNAPSHOTS)]}", due)

    async def _timed_get(self, name: str, route: str, due: float) -> bytes:
        async with self._http.get(route) as response:
            body = await response.read()
        self._outcome.statuses[response.status] += 1
        self._note_latency(name, due)
        return body

    async def _status(self) -> dict:
        """An overloaded service may answer 503, and is then asked again."""
        while True:
            async with self._http.get("/v1/status") as response:
                status = await response.json()
            if response.status != 503:
                break
            self._outcome.statuses[response.status] += 1
            await asyncio.sleep(1)
        self._outcome.worst_lag = max(self._outcome.worst_lag, status["lag_seconds"])
        return status

    async def _connect_to_feed(self, *, stalled: bool) -> asyncio.Transport:
        address = urlsplit(self._url)
        transport, _ = await asyncio.get_running_loop().create_connection(
            lambda: FeedClient(address.netloc, self._note_probe, stalled=stalled),
            address.hostname,
            address.port,
        )
        return transport

    def _note_probe(self, number: int) -> None:
        if due := self._outcome.probes_due.get(number):
            self._outcome.probes_seen.add(number)
            self._note_latency("post to feed", due)

    def _note_alerted_probe(self, number: int) -> None:
        if due := self._outcome.probes_due.get(number):
            self._note_latency("post to webhook", due)

    def _note_latency(self, name: str, due: float) -> None:
        if due >= self._warm_at:
            self._outcome.latencies[name].append(time.monotonic() - due)
