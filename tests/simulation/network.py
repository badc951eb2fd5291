"""Stands between the workers and the back ends, where calls are delayed and faults strike."""

import asyncio
from collections import defaultdict
from contextlib import asynccontextmanager
from functools import partial

from hubbub_workers.backends.log import Topic
from hubbub_workers.backends.memory import MemoryLog, MemoryStore
from hubbub_workers.backends.store import Caps
from hubbub_workers.runtime.errors import UnavailableError
from tests.simulation.archive import SimulatedArchive
from tests.simulation.loop import CURRENT_PROCESS

PARTITIONS = 2
# Long waits make few polls, and polls are most of a schedule's cost.
READ_WAIT_SECONDS = 0.7
WRITES = {
    "append",
    "commit",
    "trim",
    "claim",
    "release",
    "save_checkpoint",
    "publish",
    "delete_post",
    "write archive",
}


class Network:
    """`log`, `store` and `archive` are for the workers. The checks look at `real_log` and `real_store`."""

    def __init__(self, rng, clock, delay, note):
        self._rng, self._delay, self._note = rng, delay, note
        self.store_clock_ahead = 0.0
        self._store_clock = clock._replace(monotonic=lambda: clock.monotonic() + self.store_clock_ahead)
        self.real_log = MemoryLog(clock, PARTITIONS, READ_WAIT_SECONDS)
        self.real_store = MemoryStore(self._store_clock, Caps())
        self.log, self.store, self.archive = _Log(self), _Store(self), SimulatedArchive(self)
        self.trims, self.takes_ticks, self.is_closed = True, True, False
        self.torn = set()
        self.traps = defaultdict(list)
        """By a method's name, functions that get its next callers. One may return an outcome for the call."""
        self.written = defaultdict(list)
        """By topic and partition, all that was ever appended."""
        self.after_publication = None

    def lose_store(self):
        self.real_store = MemoryStore(self._store_clock, Caps())

    async def call(self, name, action):
        process, traps = CURRENT_PROCESS.get(), self.traps[name]
        outcome = traps.pop(0)(process) if traps else None
        await self._travel()
        if outcome == "refused":
            raise UnavailableError("the request was lost")
        if name in WRITES:
            self._note(f"{process.name} {name}")
        result = None if outcome == "ignored" else await action()
        if name == "publish":
            await self.after_publication()
        await self._travel()
        if outcome == "unacknowledged":
            raise UnavailableError("the acknowledgement was lost")
        return result

    async def append(self, topic, records):
        """Records may be written one at a time, so that a crash leaves a prefix and writers interleave."""
        if (
            topic is Topic.UPDATES
            and not self.takes_ticks
            and CURRENT_PROCESS.get().name.startswith("detector")
        ):
            return []
        if len(records) > 1 and self._rng.random() < 0.5:
            return await self.append(topic, records[:1]) + await self.append(topic, records[1:])

        async def write():
            for record in records:
                self.written[topic, record.partition].append(record.value)
            return await self.real_log.append(topic, records)

        return await self.call("append", write)

    async def _travel(self):
        if self.is_closed:
            raise asyncio.CancelledError
        await asyncio.sleep(self._delay())


class _Store:
    def __init__(self, network):
        self._network = network

    def __getattr__(self, name):
        network = self._network
        return lambda *arguments: network.call(name, lambda: getattr(network.real_store, name)(*arguments))

    async def checkpoints(self, partition):
        held = await self.__getattr__("checkpoints")(partition)
        return [data[: len(data) // 2] if data in self._network.torn else data for data in held]


class _Log:
    def __init__(self, network):
        self._network, self._log = network, network.real_log
        self.name, self.partitions, self.append = self._log.name, self._log.partitions, network.append

    async def spans(self, topic):
        return await self._log.spans(topic)

    async def committed(self):
        return await self._network.call("committed", self._log.committed)

    async def trim(self, topic, partition, before):
        await self._network.call(
            "trim", partial(self._log.trim, topic, partition, before * self._network.trims)
        )

    @asynccontextmanager
    async def read_posts(self):
        async with self._log.read_posts() as reader:
            yield _Reader(self._network, reader)

    def read(self, topic, partition, offset):
        return self._log.read(topic, partition, offset)


class _Reader:
    def __init__(self, network, reader):
        self._network, self.read, self._commit = network, reader.read, reader.commit

    async def commit(self, records):
        await self._network.call("commit", partial(self._commit, records))
