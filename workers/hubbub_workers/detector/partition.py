"""The loop of one owned partition: read, apply, publish, checkpoint.

The order is what makes a crash harmless. A publication is atomic and comes before the checkpoint that
covers it, so the feed is never behind a checkpoint. After a crash the records since the checkpoint are
applied again, and nothing is published until they have passed all that readers have seen. The archive's
changes are written after the publication, so they name no story that the feed lacks, and before the
checkpoint, so none is lost.
"""

import logging
from collections.abc import Awaitable, Callable, Sequence
from contextlib import AsyncExitStack
from functools import partial
from typing import TypeVar

from hubbub_schemas.errors import InputError
from hubbub_schemas.posts import DEFAULT_STREAM
from hubbub_schemas.records import (
    Configure,
    DeadLetter,
    DeleteStream,
    DetectorRecord,
    LogRecord,
    Tick,
    UpdatesRecord,
    decode_detector_record,
)
from hubbub_workers.backends.log import Outgoing, Reader, Record, Topic, partition_of
from hubbub_workers.backends.store import Lease, Publication
from hubbub_workers.detector.changes import ChangesWriter
from hubbub_workers.detector.checkpointer import Checkpointer
from hubbub_workers.detector.context import LEASE_SECONDS, Context
from hubbub_workers.detector.failures import SetAsideError
from hubbub_workers.detector.fold import ApplyError, PartitionState, Place
from hubbub_workers.detector.idle_clock import IdleClock
from hubbub_workers.detector.publisher import StreamPublisher
from hubbub_workers.detector.recovery import FeedRecovery
from hubbub_workers.logs.dead_letters import dead_letter, set_aside
from hubbub_workers.reader.stored_posts import is_being_rebuilt
from hubbub_workers.runtime import metrics
from hubbub_workers.runtime.engine_thread import compute
from hubbub_workers.runtime.retry import retry_while_unavailable

Result = TypeVar("Result")
PUBLISH_PAUSE_SECONDS = 0.03
# Every publication has the new events. A full one also renders the changed stories, the ranking and the
# graph, which is costly under load, so full ones are spaced out to take only this share of the time.
FULL_TIME_SHARE, MAX_FULL_PAUSE_SECONDS = 0.03, 2.0
# Posts queue up during a full publication or a checkpoint's copy. So that two such delays never add up, the
# next one waits this many times as long as the last one took.
CATCH_UP_FACTOR = 2
logger = logging.getLogger(__name__)


class PartitionWorker:
    _state: PartitionState

    def __init__(self, context: Context, lease: Lease, *, is_standby: bool = False) -> None:
        """A standby has not claimed its lease yet. It applies the log, and waits for `take_over`."""
        self.lease, self.stopping, self._is_standby = lease, False, is_standby
        self._version_at_start: object = None
        self._context, self._clock, self._loop = context, context.clock, f"partition {lease.partition}"
        self._checkpointer = Checkpointer(context, lease, self._loop)
        self._changes = ChangesWriter(context, lease, self._loop)
        self._idle_clock = IdleClock(context.backlog, context.clock)
        self._publishers: dict[str, StreamPublisher] = {}
        self._recoveries: dict[str, FeedRecovery] = {}
        self._to_delete: set[str] = set()
        self._is_recovering = True
        self._published_position = self._end_at_takeover = 0
        self._rebuild_end = 0  # Readers are shown no posts until this position is reached.
        self._publish_due = self._full_due = self._catching_up_until = 0.0
        self._has_checked_settings = False
        self._received_times: list[float] = []
        context.health.waiting(self._loop, "recovering")

    async def run(self) -> None:
        """Returns once `stopping` is set and the state is saved, or once a record is set aside."""
        try:
            await self._retrying(self._recover)
            await self._follow_log()
            if not self._is_recovering:
                await self._publish(full=True)
                await self._write_changes()
                await self._checkpointer.finish(self._state)
        except SetAsideError as error:
            await self._retrying(partial(set_aside, self._context.log, [error.letter]))
        finally:
            self._checkpointer.abandon()
            self._context.health.finished(self._loop)
            for publisher in self._publishers.values():
                publisher.metrics.withdraw()

    async def take_over(self) -> bool:
        """Call once the lease is claimed. False if the store has changed since this standby started."""
        self._is_standby = self._version_at_start != await self._store_version()
        return not self._is_standby

    async def _store_version(self) -> object:
        """A value that changes whenever the partition's published data does."""
        store = self._context.store
        position = (await store.positions()).get(self.lease.partition)
        names = filter(self._owns, sorted({DEFAULT_STREAM, *await store.streams()}))
        return position, [(name, await store.feed_span(name), await store.revision(name)) for name in names]

    async def _recover(self) -> None:
        if self._is_standby:
            self._version_at_start = await self._store_version()
        log, store, partition = self._context.log, self._context.store, self.lease.partition
        # The position is read before the log's end. The owner may still publish while a standby recovers, and
        # a position past the end would be taken for a log that was replaced.
        self._published_position = (await store.positions()).get(partition, 0)
        span = (await log.spans(Topic.UPDATES))[partition]
        self._state = await self._checkpointer.recover(span)
        self._state.note_deletions(await store.deleted_streams())
        for name in filter(self._owns, await store.streams()):
            if name in self._state.streams or (await store.feed_span(name)).last:
                self._recoveries[name] = await FeedRecovery.start(
                    store, name, self._state.stream(name).detector
                )
        if max(self._state.position, self._published_position) > span.end:
            logger.error(
                "%s is ahead of its log, which was replaced; reading that from its start", self._loop
            )
            self._state.start_new_log(span.first)
            self._published_position = 0
        self._end_at_takeover = span.end if span.first < span.end else 0
        for name in [*self._state.streams, DEFAULT_STREAM]:
            if self._owns(name):
                self._publisher(name).store_is_rebuilding = await is_being_rebuilt(store, name)
        # An empty store may have been lost. Until the log's end is reached, any post may yet be withdrawn.
        if not self._published_position or any(
            each.store_is_rebuilding for each in self._publishers.values()
        ):
            self._rebuild_end = self._end_at_takeover

    async def _follow_log(self) -> None:
        context = self._context
        reading = partial(context.log.read, Topic.UPDATES, self.lease.partition, self._state.position)
        async with AsyncExitStack() as stack:
            reader = await self._retrying(lambda: stack.enter_async_context(reading()))
            while not self.stopping:
                records = await self._retrying(partial(self._read, reader))
                if records and (letters := await compute(partial(self._apply_all, records))):
                    await self._retrying(partial(set_aside, context.log, letters))
                while self._to_delete and not self._is_standby:
                    await self._retrying(partial(self._delete_stream, self._to_delete.pop()))
                if self._is_recovering and not await self._finish_recovery():
                    context.health.waiting(self._loop, "recovering")
                    continue
                await self._publish_and_save()
                if own_records := self._own_records():
                    await self._retrying(partial(self._append, own_records))
                context.health.working(self._loop)

    async def _publish_and_save(self) -> None:
        checkpointer, now = self._checkpointer, self._clock.monotonic()
        has_caught_up = now >= self._catching_up_until
        checkpoint_is_due = checkpointer.is_due(self._state.position) and has_caught_up
        if checkpoint_is_due:
            # Saving trims the log up to the previous checkpoint, so the published position must have reached
            # that checkpoint first. `_full_due` is 0 after a command or a takeover, when readers are waiting.
            await self._publish(full=self._published_position < checkpointer.position or not self._full_due)
            await self._write_changes()
            self._allow_catching_up(await checkpointer.start(self._state))
        elif now >= self._publish_due:
            await self._publish(full=has_caught_up and now >= self._full_due)
            if self._changes.is_due(self._publishers.values()):
                await self._write_changes()

    def _allow_catching_up(self, seconds: float) -> None:
        self._catching_up_until = self._clock.monotonic() + seconds * CATCH_UP_FACTOR

    async def _read(self, reader: Reader) -> list[Record]:
        """A log that is down must not keep a detector that is stopping from its checkpoint."""
        return [] if self.stopping else await reader.read()

    async def _finish_recovery(self) -> bool:
        """False for a standby, and until the records applied so far cover all that readers have seen."""
        if self._is_standby:
            return False
        position = self._state.position
        is_ahead = all(recovery.has_passed_the_feed for recovery in self._recoveries.values())
        if position < self._published_position or not (is_ahead or position >= self._end_at_takeover):
            return False
        for name, recovery in self._recoveries.items():
            if not recovery.is_identical:
                await self._reconcile(name, recovery)
        diverged = {name for name, recovery in self._recoveries.items() if not recovery.is_identical}
        if await self._changes.restate_where_needed(self._state.streams, diverged):
            self._checkpointer.make_due()
        self._recoveries, self._is_recovering = {}, False
        return True

    async def _reconcile(self, stream: str, recovery: FeedRecovery) -> None:
        publisher = self._publishers[stream]
        reconciling = partial(recovery.reconcile, self._context.store, publisher.events)
        publisher.events = await self._retrying(reconciling)
        # Without a prompt checkpoint, another crash would have to reconcile the same stories again.
        self._checkpointer.make_due()
        is_upgrade = self._state.streams[stream].detector.was_saved_under_other_rules
        logger.log(
            logging.INFO if is_upgrade else logging.WARNING,
            "stream %s could not make its latest events again%s. Its stories keep their published ids, "
            "and %d events bring the feed up to date",
            *(stream, ", since the rules have changed" if is_upgrade else "", len(publisher.events)),
        )

    async def _write_changes(self) -> None:
        await self._changes.write(self._state.streams, self._publishers.values())

    def _apply_all(self, records: list[Record]) -> list[DeadLetter]:
        source = f"{self._context.log.name(Topic.UPDATES)}:{self.lease.partition}"
        letters, failures = [], self._context.failures
        for record in records:
            if (lost := record.offset - self._state.position) > 0:
                metrics.RECORDS_LOST.inc(lost)
                logger.error("%s has a gap: the log dropped %d records that it needed", self._loop, lost)
            try:
                if decoded := self._state.without_deleted(decode_detector_record(record.value)):
                    self._apply(decoded, failures.places_to_skip(record, self._state))
            except InputError as error:
                letters.append(dead_letter(source, record, str(error)))
            except ApplyError as error:
                raise failures.response(error, source, record, self._state) from None
            self._state.advance(record.offset)
            self._checkpointer.unsaved_bytes += len(record.value)
        for name, recovery in self._recoveries.items():
            self._publishers[name].events = recovery.without_repeats(self._publishers[name].events)
        return letters

    def _apply(self, record: DetectorRecord, skipped: set[Place]) -> None:
        if isinstance(record, DeleteStream):
            self._forget_stream(record)
            return
        names = list(self._state.streams) if isinstance(record, Configure) else [record.stream]
        publishers = [self._publisher(name) for name in names]
        self._state.apply(record, skipped)
        if skipped:
            # Without a prompt checkpoint, the next owner would fail on the same record.
            self._checkpointer.make_due()
        if is_command := not isinstance(record, UpdatesRecord | Tick):
            self._full_due = 0.0
        for publisher in publishers:
            publisher.note_change(urgent=is_command)
        is_new = self._state.position >= self._published_position
        if isinstance(record, UpdatesRecord) and record.updates and is_new:
            self._idle_clock.note_posts(record.stream)
            self._received_times.append(record.updates[0][2])

    def _forget_stream(self, command: DeleteStream) -> None:
        self._state.apply(command)
        self._to_delete.add(command.stream)
        self._recoveries.pop(command.stream, None)
        if publisher := self._publishers.pop(command.stream, None):
            publisher.metrics.withdraw()
        if command.stream == DEFAULT_STREAM:
            self._publisher(DEFAULT_STREAM)
        self._full_due = 0.0
        self._checkpointer.make_due()

    async def _delete_stream(self, name: str) -> None:
        """The store is told last, since a recovery does not repeat a deletion that the store has noted."""
        store, time = self._context.store, self._state.deleted[name]
        await store.renew(self.lease, LEASE_SECONDS)
        if (await store.deleted_streams()).get(name, 0) < time:
            await self._changes.write_deletion(name, time)
        await store.delete_stream(self.lease, name, time)

    async def _publish(self, *, full: bool) -> None:
        """Only a full publication advances the stored position.

        Readers rely on seeing the effect of every record before that position.
        """
        state, started = self._state, self._clock.monotonic()
        for publisher in self._publishers.values():
            publisher.is_rebuilding = state.position < self._rebuild_end
            full |= publisher.needs_full
        position = state.position if full else self._published_position
        changed = [publisher for publisher in self._publishers.values() if publisher.has_changes(full=full)]
        # During a rebuild the position is stored only with a publication, which says that the store is being
        # rebuilt. The next owner would take a position alone to mean that it is complete.
        if not changed and (position == self._published_position or position < self._rebuild_end):
            return

        def collect() -> tuple[list[Publication], float]:
            before = self._clock.cpu()
            collected = [publisher.collect(state.lost_records, full=full) for publisher in changed]
            return collected, self._clock.cpu() - before

        publications, cost = await compute(collect)
        await self._retrying(partial(self._context.store.publish, self.lease, position, publications))
        self._published_position, self._publish_due = position, started + PUBLISH_PAUSE_SECONDS
        if full:
            self._full_due = started + min(cost / FULL_TIME_SHARE, MAX_FULL_PAUSE_SECONDS)
            self._allow_catching_up(cost)
        for received in self._received_times:
            metrics.POST_TO_FEED.observe(max(0.0, self._clock.time() - received))
        self._received_times.clear()

    def _own_records(self) -> list[LogRecord]:
        """Changed settings and clock ticks. They go through the log, so that a recovery repeats them."""
        context, state = self._context, self._state
        records: list[LogRecord] = []
        if not self._has_checked_settings and state.position >= self._end_at_takeover:
            self._has_checked_settings = True
            if state.settings != context.detection:
                records.append(Configure(settings=context.detection))
        detectors = {name: stream.detector for name, stream in state.streams.items()}
        live = [name for name in detectors if context.settings.idle_clock and detectors[name].is_live]
        paused = [name for name in detectors if name not in live and detectors[name].has_pending_jump]
        return [*records, *self._idle_clock.ticks(live, paused)]

    async def _append(self, records: Sequence[LogRecord]) -> None:
        if self.stopping:
            return
        # The log does not check leases, so a deposed detector has to find out from the store.
        await self._context.store.renew(self.lease, LEASE_SECONDS)
        outgoing = [Outgoing(self.lease.partition, record.encode()) for record in records]
        await self._context.log.append(Topic.UPDATES, outgoing)

    def _publisher(self, name: str) -> StreamPublisher:
        if name not in self._publishers:
            stream = self._state.stream(name)
            stream.detector.changes.is_on = self._changes.is_on
            self._publishers[name] = StreamPublisher(name, stream, self._clock)
        return self._publishers[name]

    def _owns(self, stream: str) -> bool:
        return partition_of(stream, self._context.log.partitions(Topic.UPDATES)) == self.lease.partition

    async def _retrying(self, call: Callable[[], Awaitable[Result]]) -> Result:
        return await retry_while_unavailable(call, self._context.health, self._loop)
