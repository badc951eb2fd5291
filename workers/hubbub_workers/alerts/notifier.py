"""Delivers the alerts that the archiver has recorded, and tries each until it is delivered or has failed."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from hubbub_workers.alerts import outbox
from hubbub_workers.alerts.notices import MAX_STORIES, Notice, StoryFinder, distinct
from hubbub_workers.alerts.outbox import Claim, Outcome
from hubbub_workers.alerts.sending import Failure, Sender
from hubbub_workers.alerts.targets import digest_of, is_webhook, masked
from hubbub_workers.archive.batch import milliseconds
from hubbub_workers.archive.database import Database
from hubbub_workers.archive.reader import as_time
from hubbub_workers.archive.transaction import Transaction
from hubbub_workers.runtime import metrics
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.runtime.errors import UnavailableError
from hubbub_workers.runtime.health import Health
from hubbub_workers.runtime.retry import retry_while_unavailable

Result = TypeVar("Result")
POLL_SECONDS = 0.15
PRUNE_SECONDS = 3_600.0
MAX_TARGETS_AT_ONCE = 100
# An attempt that starts within this time of its claim ends before the claim expires.
STARTING_SECONDS = 10.0
# The pauses after each attempt but the last: about four hours in all.
RETRY_SECONDS = (1, 5, 15, 60, 180, 600, 1_800, 3_600, 3_600, 3_600)
MAX_ASKED_SECONDS = 86_400  # The longest Retry-After that is obeyed.
_LOOP = "notifier"
logger = logging.getLogger(__name__)


class Notifier:
    """Several may run at once: each claims a delivery in the archive before it attempts it."""

    def __init__(
        self, database: Database, stories: StoryFinder, sender: Sender, health: Health, clock: Clock
    ) -> None:
        self._database, self._stories, self._sender = database, stories, sender
        self._health, self._clock = health, clock
        self._in_flight, self._one_has_ended = 0, asyncio.Event()
        self._ended: list[tuple[Claim, Outcome | None]] = []
        health.waiting(_LOOP, "starting")

    async def run(self, *, is_alone: bool = False) -> None:
        """`is_alone` says that no other notifier runs, so claims left by a crash are released at once."""
        if is_alone:
            await self._retrying(partial(self._database.write, outbox.release_all))
        prune_due = 0.0
        async with asyncio.TaskGroup() as group:
            while True:
                self._one_has_ended.clear()
                for claims in await self._retrying(self._finish_and_claim):
                    self._in_flight += 1
                    group.create_task(self._deliver(claims))
                if self._clock.monotonic() >= prune_due:
                    prune_due = self._clock.monotonic() + PRUNE_SECONDS
                    await self._retrying(
                        partial(self._database.write, partial(outbox.prune, now=self._now()))
                    )
                self._health.working(_LOOP)
                with suppress(TimeoutError):
                    async with asyncio.timeout(POLL_SECONDS):
                        await self._one_has_ended.wait()

    async def _finish_and_claim(self) -> list[list[Claim]]:
        ended, room = self._ended.copy(), MAX_TARGETS_AT_ONCE - self._in_flight
        # An idle notifier only reads, since a write would wait for the archiver or hold it up.
        if not ended and not (
            room and await self._database.read(lambda db: outbox.has_work(db, self._now()))
        ):
            return []

        def write(db: Transaction) -> list[list[Claim]]:
            for claim, outcome in ended:
                outbox.finish(db, claim, outcome)
            return outbox.claim(db, self._now(), room)

        claims = await self._database.write(write)
        del self._ended[: len(ended)]
        return claims

    async def _deliver(self, claims: list[Claim]) -> None:
        """Sends one target's claims. Those not started after a failure or `STARTING_SECONDS` are released."""
        last_start, at_once = self._clock.monotonic() + STARTING_SECONDS, 1
        while claims and self._clock.monotonic() < last_start:
            taken, claims = claims[:at_once], claims[at_once:]
            if not all(await asyncio.gather(*map(self._attempt_and_note, taken))):
                break
            # A webhook that accepted one gets the rest at once. Chats limit the rate, and show the order.
            at_once = len(claims) if is_webhook(_url_of(taken[0]) or "") else 1
        self._ended += [(claim, None) for claim in claims]
        self._in_flight -= 1
        self._one_has_ended.set()

    async def _attempt_and_note(self, claim: Claim) -> bool:
        """Notes the outcome for the next write. False if the delivery must be tried again."""
        try:
            outcome = await self._attempt(claim)
        except UnavailableError as error:
            # The delivery is attempted again once its claim expires.
            metrics.BACKEND_FAILURES.inc()
            logger.warning("alert %s is waiting: %s", claim.alert, error)
            return False
        metrics.ALERT_ATTEMPTS.labels("retried" if outcome.state == "pending" else outcome.state).inc()
        self._ended.append((claim, outcome))
        return outcome.state != "pending"

    async def _attempt(self, claim: Claim) -> Outcome:
        if (url := _url_of(claim)) is None:
            return Outcome("dropped", self._now(), "the watch no longer has this target")
        stories = distinct(claim.story_ids, await self._stories.find(claim.watch.stream, claim.story_ids))
        if not stories:
            return Outcome("dropped", self._now(), "its stories were withdrawn or hidden")
        time = as_time(claim.time)
        notice = Notice(claim.alert, time, claim.watch, claim.reason, stories[:MAX_STORIES], len(stories))
        if failure := await self._sender.send(notice, url):
            outcome = self._outcome_of(failure, claim.attempt)
            what = "has failed" if outcome.state == "failed" else "will be tried again"
            logger.warning("alert %s to %s %s: %s", claim.alert, masked(url), what, failure.cause)
            return outcome
        metrics.ALERT_DELAY.observe(max(0, self._now() - claim.time) / 1000)
        return Outcome("delivered", self._now())

    def _outcome_of(self, failure: Failure, attempt: int) -> Outcome:
        if failure.is_final or attempt > len(RETRY_SECONDS):
            return Outcome("failed", self._now(), failure.cause)
        asked = min(failure.asked_wait or 0, MAX_ASKED_SECONDS)
        due = self._now() + milliseconds(max(asked, RETRY_SECONDS[attempt - 1]))
        return Outcome("pending", due, failure.cause, held_until=due if asked > 0 else 0)

    def _now(self) -> int:
        return milliseconds(self._clock.time())

    async def _retrying(self, call: Callable[[], Awaitable[Result]]) -> Result:
        return await retry_while_unavailable(call, self._health, _LOOP)


def _url_of(claim: Claim) -> str | None:
    return next((url for url in claim.watch.to if digest_of(url) == claim.target), None)
