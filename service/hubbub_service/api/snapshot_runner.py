"""Runs long searches off the event loop: a few at a time, under a deadline, and only while someone waits."""

import asyncio
import time
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from starlette.requests import ClientDisconnect, Request

from hubbub.graphs import Stop
from hubbub_service.deadline import deadline
from hubbub_workers.intake.intake import BusyError
from hubbub_workers.runtime import metrics

Result = TypeVar("Result")
WAITING_PER_RUNNING = 4
# A search that spent its deadline waiting for its turn still gets this long.
MIN_SECONDS = 0.25


@dataclass
class _Search:
    result: asyncio.Future[Any]
    stop: Stop
    waiting: int = 0


class SnapshotRunner:
    def __init__(self, at_once: int) -> None:
        self._threads = ThreadPoolExecutor(at_once, "snapshot")
        self._max_searches = at_once * (1 + WAITING_PER_RUNNING)
        self._searches: dict[Hashable, _Search] = {}

    async def run(
        self, request: Request, key: Hashable, seconds: float, work: Callable[[Stop], Result]
    ) -> Result:
        """Requests with equal keys share one run of `work`."""
        search = self._searches.get(key) or self._start(key, seconds, work)
        search.waiting += 1
        leaving = asyncio.create_task(_until_disconnected(request))
        try:
            await asyncio.wait([search.result, leaving], return_when=asyncio.FIRST_COMPLETED)
            if not search.result.done():
                raise ClientDisconnect
            return cast(Result, search.result.result())
        finally:
            leaving.cancel()
            search.waiting -= 1
            if not search.waiting:
                del self._searches[key]
                search.stop.set()
                search.result.cancel()
                metrics.SNAPSHOTS_PENDING.set(len(self._searches))

    def _start(self, key: Hashable, seconds: float, work: Callable[[Stop], object]) -> _Search:
        if len(self._searches) >= self._max_searches:
            raise BusyError("Too many snapshots are being computed. Try again shortly.")
        stop, due = Stop(), time.monotonic() + seconds

        def work_until_due() -> object:
            with deadline(max(due - time.monotonic(), min(seconds, MIN_SECONDS)), stop):
                return work(stop)

        search = _Search(asyncio.get_running_loop().run_in_executor(self._threads, work_until_due), stop)
        self._searches[key] = search
        metrics.SNAPSHOTS_PENDING.set(len(self._searches))
        return search


async def _until_disconnected(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
