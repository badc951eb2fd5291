"""When a partition's checkpoints are taken, and how its state is recovered from them."""

import asyncio
import logging
from collections.abc import Callable
from functools import partial

from hubbub_schemas.errors import HubbubError, InputError
from hubbub_workers.backends.log import Span, Topic
from hubbub_workers.backends.store import Lease
from hubbub_workers.detector.checkpoint import Checkpoint, decode_checkpoint
from hubbub_workers.detector.context import Context
from hubbub_workers.detector.fold import PartitionState
from hubbub_workers.runtime import metrics
from hubbub_workers.runtime.engine_thread import compute
from hubbub_workers.runtime.retry import retry_while_unavailable

# This bounds what the next owner applies again after a crash: some 45,000 posts, or a few seconds' work.
MAX_UNSAVED_BYTES = 14 * 2**20
logger = logging.getLogger(__name__)


class Checkpointer:
    def __init__(self, context: Context, lease: Lease, loop: str) -> None:
        self._context, self._lease, self._loop = context, lease, loop
        self._label = str(lease.partition)
        self._saved_position = self._previous_position = 0
        self._saved_at = self._clean_at = context.clock.monotonic()
        self._saving: asyncio.Task[None] | None = None
        self.unsaved_bytes = 0

    @property
    def position(self) -> int:
        """The log position of the newest checkpoint."""
        return self._saved_position

    async def recover(self, log: Span) -> PartitionState:
        """The newest undamaged state, or an empty one for a partition that has none."""
        context = self._context
        stored = await context.store.checkpoints(self._lease.partition)
        for data in stored:
            try:
                state = await compute(partial(_restore, data))
            except InputError as error:
                metrics.CHECKPOINTS_DAMAGED.inc()
                logger.error("%s skips a damaged checkpoint: %s", self._loop, error)
            else:
                self._saved_position = state.position
                metrics.CHECKPOINT_BYTES.labels(self._label).set(len(data))
                return state
        if stored and log.first > 0:
            raise HubbubError(
                f"Both checkpoints of partition {self._lease.partition} are damaged, and the log no longer "
                "holds its start. Nothing was changed. Restore a backup, or start on an empty store."
            )
        state = PartitionState(context.detection)
        # The initial settings are not in the log, so they are saved at once for a recovery to start from.
        await self._save(await self._copy(state))
        return state

    def is_due(self, position: int) -> bool:
        if self._saving and self._saving.done():
            saved, self._saving = self._saving, None
            saved.result()
        now = self._context.clock.monotonic()
        if position == self._saved_position:
            self._clean_at = now
        metrics.CHECKPOINT_AGE.labels(self._label).set(now - self._clean_at)
        # An idle partition takes a second checkpoint at the same position, which removes deleted text from
        # the older checkpoint and from the log.
        if self._saving or position == self._previous_position:
            return False
        waited = now - self._saved_at
        return waited >= self._context.settings.checkpoint_every or self.unsaved_bytes >= MAX_UNSAVED_BYTES

    def make_due(self) -> None:
        self._saved_at = float("-inf")

    async def start(self, state: PartitionState) -> float:
        """Copies the state, and returns the seconds that took. It is saved while detection goes on."""
        self.unsaved_bytes, started = 0, self._context.clock.monotonic()
        self._saving = asyncio.create_task(self._save(await self._copy(state)))
        return self._context.clock.monotonic() - started

    async def finish(self, state: PartitionState) -> None:
        if self._saving:
            await self._saving
        if state.position != self._saved_position:
            await self._save(await self._copy(state))

    def abandon(self) -> None:
        if self._saving and not self._saving.cancel() and not self._saving.cancelled():
            self._saving.exception()
        metrics.CHECKPOINT_AGE.remove(self._label)
        metrics.CHECKPOINT_BYTES.remove(self._label)

    async def _copy(self, state: PartitionState) -> Callable[[], Checkpoint]:
        return await compute(partial(state.freeze, self._context.clock.time()))

    async def _save(self, copy: Callable[[], Checkpoint]) -> None:
        context, started = self._context, self._context.clock.monotonic()
        checkpoint = await asyncio.to_thread(copy)
        data = await asyncio.to_thread(checkpoint.encode)

        async def save_then_trim() -> None:
            await context.store.save_checkpoint(self._lease, data)
            # The log is trimmed only up to the previous checkpoint, which must stay usable in case this one
            # is damaged.
            await context.log.trim(Topic.UPDATES, self._lease.partition, self._saved_position)

        await retry_while_unavailable(save_then_trim, context.health, self._loop)
        self._previous_position, self._saved_position = self._saved_position, checkpoint.header.position
        self._clean_at, self._saved_at = started, context.clock.monotonic()
        metrics.CHECKPOINT_BYTES.labels(self._label).set(len(data))
        metrics.CHECKPOINT_SECONDS.observe(self._saved_at - started)


def _restore(data: bytes) -> PartitionState:
    return PartitionState.restore(decode_checkpoint(data))
