"""Runs one schedule. Everything in it follows from the seed."""

import asyncio
import logging
import traceback
from collections import Counter
from contextlib import ExitStack
from random import Random
from typing import NamedTuple
from unittest.mock import patch

from hubbub_schemas.posts import Deletion
from hubbub_workers.archive.worker import saved_positions
from hubbub_workers.backends.log import Topic
from hubbub_workers.reader.store_reader import StoreReader
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.runtime.errors import DeposedError, UnavailableError
from tests.simulation import checks, posts
from tests.simulation.cluster import Cluster
from tests.simulation.faults import Faults, swap_rules
from tests.simulation.loop import VirtualLoop
from tests.simulation.network import Network
from tests.simulation.readers import Readers
from tests.simulation.sender import Sender
from tests.support.posts import START

FAULT_SECONDS = 10.0
MAX_SECONDS = 90.0
CHANGES_DELAY_SECONDS = 2.0


class Outcome(NamedTuple):
    seed: int
    failure: str | None
    trace: list[str]
    counts: Counter
    """Of the faults and the feed's events, by kind."""


class _Schedule:
    def __init__(self, rng):
        self._rng, self.trace = rng, []
        self._max_delay = rng.choice([0.002, 0.02, 0.1])
        # Publications that cost more are more often partial.
        self._cpu_step, self._cpu = rng.choice([0, 0.002, 0.05]), 0.0
        self.loop = loop = VirtualLoop(self._delay)
        clock = Clock(lambda: START.timestamp() + loop.time(), loop.time, self._read_cpu)
        self._network = network = Network(rng, clock, self._delay, self._note)
        self._cluster = Cluster(loop, network, clock, rng.choice([1, 3, 30]), self._note)
        self._sender = Sender(rng, network, clock)
        self._readers = Readers(rng, network, self._sender)
        self._faults = Faults(rng, loop, network, self._cluster, self._note)
        self._cluster.mains |= {"sender": self._sender.run, "reader": self._readers.run}
        network.after_publication = self._readers.check_progress

    @property
    def counts(self):
        events = (event for feed in self._readers.feeds.values() for event in feed.events)
        return self._faults.counts + Counter(event["type"] for event in events)

    async def run(self):
        await self._network.archive.empty()
        for role in ["sender", "reader", "detector", "detector", "archiver"] + [
            "extractor"
        ] * self._rng.randint(1, 2):
            self._cluster.start(role)
        await self._faults.run(FAULT_SECONDS)
        self._cpu_step = 0
        await self._until(self._has_recovered)
        # A last post shows that each stream has a working detector.
        self._sender.unsent.append((0, [posts.last_post(stream) for stream in posts.STREAMS]))
        await self._until(self._has_applied_all)
        # Clock ticks would go on for ever. Once the last is applied, its changes follow a little later.
        self._network.takes_ticks = False
        await asyncio.sleep(CHANGES_DELAY_SECONDS)
        await self._until(self._has_applied_all)
        await asyncio.sleep(CHANGES_DELAY_SECONDS)
        await self._until(self._has_archived_all)
        for process in self._cluster.processes:
            process.kill()
        for stream in posts.STREAMS:
            await self._check(stream)

    def close(self):
        """Ends every task, so that none runs later when it is collected."""
        self._network.is_closed = True
        for process in self._cluster.processes:
            process.thaw()
        while running := [task for task in self.loop.tasks if not task.done()]:
            for task in running:
                task.cancel()
            self.loop.run_until_complete(asyncio.sleep(0.01))
        # Errors that the killed processes never saw would be logged whenever their tasks are collected.
        self.loop.set_exception_handler(lambda *_: None)
        self.loop.close()

    async def _check(self, stream):
        store, written = self._network.real_store, self._network.written
        reader, sent = (
            StoreReader(store),
            [item for item in self._sender.acknowledged if item.stream == stream],
        )
        await self._readers.read(reader, stream, everything=True)
        feed = self._readers.feeds[(await store.feed_span(stream)).epoch, stream]
        self.trace += map(str, feed.events)
        checks.check_counts(stream, await reader.status(stream), sent, written)
        await checks.check_stories(stream, reader, feed)
        shown = await reader.posts(
            stream, [posts.withdrawn_post(item) for item in sent if isinstance(item, Deletion)]
        )
        assert not shown, f"deleted posts are shown: {sorted(shown)}"
        archive = self._network.archive
        # Rules that change under one version are noticed only in the feed, and the changes may differ first.
        if not self._faults.counts["forgotten version"]:
            await archive.check_deleted(sent)
            await archive.check_whole(stream, await reader.ranking(stream), feed)
        if not self._faults.counts["changed rules"]:
            await archive.check_against(stream, checks.check_against_one_detector(stream, feed, written))

    async def _until(self, condition):
        while True:
            self._raise_errors()
            if await condition():
                return
            assert self.loop.time() < MAX_SECONDS, "the workers never catch up"
            await asyncio.sleep(0.3)

    def _raise_errors(self):
        """A worker may survive a back end's error in one of its tasks, but no other error."""
        mains = {process.task for process in self._cluster.processes}
        for task in self.loop.tasks:
            error = task.done() and not task.cancelled() and task.exception()
            if error and (task in mains or not isinstance(error, DeposedError | UnavailableError)):
                raise error

    async def _has_recovered(self):
        return not any(process.is_frozen and not process.is_dead for process in self._cluster.processes)

    async def _has_applied_all(self):
        log, positions = self._network.real_log, await self._network.real_store.positions()
        return (
            not self._sender.unsent
            and await log.committed() == [span.end for span in await log.spans(Topic.POSTS)]
            and positions == {number: span.end for number, span in enumerate(await log.spans(Topic.UPDATES))}
        )

    async def _has_archived_all(self):
        positions = await self._network.archive.real.read(saved_positions)
        spans = await self._network.real_log.spans(Topic.CHANGES)
        return all(positions.get(number, 0) == span.end for number, span in enumerate(spans))

    def _delay(self):
        """Half of all delays are none, which still lets other tasks run."""
        return max(0.0, self._rng.uniform(-self._max_delay, self._max_delay))

    def _read_cpu(self):
        self._cpu += self._cpu_step
        return self._cpu

    def _note(self, text):
        self.trace.append(f"{self.loop.time():7.3f} {text}")


def simulate(seed):
    rng, failure = Random(seed), None
    with ExitStack() as stack:
        stack.enter_context(patch("secrets.token_hex", lambda size: rng.randbytes(size).hex()))
        stack.enter_context(patch("secrets.randbelow", rng.randrange))
        stack.callback(swap_rules, *swap_rules())
        stack.callback(logging.disable, logging.NOTSET)
        logging.disable()
        schedule = _Schedule(rng)
        stack.callback(schedule.close)
        try:
            schedule.loop.run_until_complete(schedule.run())
        except Exception as error:
            while isinstance(error, ExceptionGroup):
                error = error.exceptions[0]
            failure = f"{type(error).__name__}: {error}"
            schedule.trace += "".join(traceback.format_exception(error)).splitlines()
        return Outcome(seed, failure, schedule.trace.copy(), schedule.counts)
