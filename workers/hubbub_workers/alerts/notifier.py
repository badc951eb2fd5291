"""Delivers the alerts that the archiver has recorded, and tries each until it is delivered or has failed."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from hubbub_schemas.alerts import DeliveryState
from hubbub_workers.alerts import outbox
from hubbub_workers.alerts.notices import MAX_STORIES, Notice, StoryFinder, distinct
from hubbub_workers.alerts.outbox import Claim
from hubbub_workers.alerts.sending import Failure, Sender
from hubbub_workers.alerts.targets import digest_of, masked
from hubbub_workers.archive.batch import milliseconds
from hubbub_workers.archive.database import Database
from hubbub_workers.archive.reader import as_time
from hubbub_workers.runtime import metrics
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.runtime.errors import UnavailableError
from hubbub_workers.runtime.health import Health
from hubbub_workers.runtime.retry import retry_while_unavailable

Result = TypeVar("Result")
POLL_SECONDS = 0.15
PRUNE_SECONDS = 3_600.0
MAX_AT_ONCE = 100
# The pauses after each attempt but the last: about four hours in all.
RETRY_SECONDS = (1, 5, 15, 60, 180, 600, 1_800, 3_600, 3_600, 3_600)
MAX_ASKED_SECONDS = 86_400
_LOOP = "notifier"
logger = logging.getLogger(__name__)


class Notifier:
    """Several may run."""

    def __init__(
        self, database: Database, stories: StoryFinder, sender: Sender, health: Health, clock: Clock
    ) -> None:
        self._database, self._stories, self._sender = database, stories, sender
        self._health, self._clock = health, clock
        self._in_flight, self._one_has_ended = 0, asyncio.Event()
        health.waiting(_LOOP, "starting")

    async def run(self, *, is_alone: bool = False) -> None:
        """One that `is_alone` need not wait to see whether the attempts that were begun will end."""
        if is_alone:
            await self._retrying(partial(self._database.write, outbox.release_all))
        prune_due = 0.0
        async with asyncio.TaskGroup() as group:
            while True:
                self._one_has_ended.clear()
                for claim in await self._retrying(self._claim):
                    self._in_flight += 1
                    group.create_task(self._deliver(claim))
                if self._clock.monotonic() >= prune_due:
                    prune_due = self._clock.monotonic() + PRUNE_SECONDS
                    await self._retrying(
                        partial(self._database.write, partial(outbox.prune, now=self._now()))
                    )
                self._health.working(_LOOP)
                with suppress(TimeoutError):
                    async with asyncio.timeout(POLL_SECONDS):
                        await self._one_has_ended.wait()

    async def _claim(self) -> list[Claim]:
        room = MAX_AT_ONCE - self._in_flight
        # A read does not wait for the archiver, nor hold it up.
        if not room or not await self._database.read(lambda db: outbox.has_work(db, self._now())):
            return []
        return await self._database.write(lambda db: outbox.claim(db, self._now(), room))

    async def _deliver(self, claim: Claim) -> None:
        try:
            await self._attempt(claim)
        except UnavailableError as error:
            # The claim runs out, and the delivery is then tried again.
            metrics.BACKEND_FAILURES.inc()
            logger.warning("alert %s is waiting: %s", claim.alert, error)
        finally:
            self._in_flight -= 1
            self._one_has_ended.set()

    async def _attempt(self, claim: Claim) -> None:
        url = next((url for url in claim.watch.to if digest_of(url) == claim.target), None)
        if url is None:
            return await self._finish(claim, "dropped", "the watch no longer has this target")
        stories = distinct(claim.story_ids, await self._stories.find(claim.watch.stream, claim.story_ids))
        if not stories:
            return await self._finish(claim, "dropped", "its stories were withdrawn")
        time = as_time(claim.time)
        notice = Notice(claim.alert, time, claim.watch, claim.reason, stories[:MAX_STORIES], len(stories))
        if failure := await self._sender.send(notice, url):
            return await self._fail(claim, url, failure)
        metrics.ALERT_DELAY.observe(max(0, self._now() - claim.time) / 1000)
        return await self._finish(claim, "delivered")

    async def _fail(self, claim: Claim, url: str, failure: Failure) -> None:
        is_last = failure.is_final or claim.attempt > len(RETRY_SECONDS)
        outcome = "has failed" if is_last else "will be tried again"
        logger.warning("alert %s to %s %s: %s", claim.alert, masked(url), outcome, failure.cause)
        if is_last:
            return await self._finish(claim, "failed", failure.cause)
        asked = min(failure.asked_wait or 0, MAX_ASKED_SECONDS)
        pause = max(asked, RETRY_SECONDS[claim.attempt - 1])
        return await self._finish(claim, "pending", failure.cause, pause, holds_target=asked > 0)

    async def _finish(
        self,
        claim: Claim,
        state: DeliveryState,
        error: str | None = None,
        pause: float = 0,
        *,
        holds_target: bool = False,
    ) -> None:
        metrics.ALERT_ATTEMPTS.labels("retried" if state == "pending" else state).inc()
        due = self._now() + milliseconds(pause)
        finishing = partial(
            outbox.finish, claim=claim, state=state, error=error, due=due, holds_target=holds_target
        )
        await self._retrying(partial(self._database.write, finishing))

    def _now(self) -> int:
        return milliseconds(self._clock.time())

    async def _retrying(self, call: Callable[[], Awaitable[Result]]) -> Result:
        return await retry_while_unavailable(call, self._health, _LOOP)
