"""A client with the API process that it sends to. What is not acknowledged, it sends again."""

import asyncio
from collections import deque
from contextlib import suppress

from hubbub_schemas.records import DeletePost
from hubbub_workers.backends.log import Outgoing, Topic, partition_of
from hubbub_workers.intake.intake import Intake
from hubbub_workers.logs.streams import Streams
from hubbub_workers.runtime.errors import UnavailableError
from tests.simulation import posts
from tests.simulation.cluster import MAX_STREAMS
from tests.simulation.network import PARTITIONS


class Sender:
    def __init__(self, rng, network, clock):
        self._rng, self._network, self._clock = rng, network, clock
        batches = [batch for stream in posts.STREAMS for batch in posts.batches(rng, stream)]
        self.unsent = deque(sorted(batches, key=lambda batch: batch[0]))
        self.acknowledged = []
        self.tombstoned = set()
        """The epoch and post id of each deletion that the store has acknowledged."""

    async def run(self):
        intake = Intake(self._network.log, self._clock, Streams(self._network.store, MAX_STREAMS))
        while True:
            if not self.unsent:
                await asyncio.sleep(1)
                continue
            due, items = self.unsent[0]
            # No two batches are received at the same instant, which would leave their order open.
            await asyncio.sleep(max(0.001, due - self._clock.monotonic()))
            with suppress(UnavailableError):
                await self._send(intake, items)
                self.acknowledged += self.unsent.popleft()[1]

    async def _send(self, intake, items):
        by_command = [
            item for item in items if getattr(item, "scope", None) == "post" and self._rng.random() < 0.5
        ]
        receipt = await intake.submit([item for item in items if item not in by_command])
        assert not receipt.rejected, receipt.rejected[0].reason
        for deletion in by_command:
            await self._delete(deletion.stream, deletion.id)

    async def _delete(self, stream, post_id):
        """As the API does, which also deletes the post from the store itself if the detector is slow."""
        network, command = self._network, DeletePost(stream=stream, id=post_id)
        await network.log.append(
            Topic.UPDATES, [Outgoing(partition_of(stream, PARTITIONS), command.encode())]
        )
        if self._rng.random() < 0.3:
            epoch = (await network.real_store.feed_span(stream)).epoch
            await network.store.delete_post(stream, post_id)
            self.tombstoned.add((epoch, post_id))
