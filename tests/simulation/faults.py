"""The faults. Each one that happens is counted and noted in the trace."""

import asyncio
from collections import Counter
from contextvars import Context
from functools import partial

from hubbub.stories import version
from hubbub.stories.tracking import rules
from hubbub_workers.detector.context import LEASE_SECONDS
from hubbub_workers.detector.worker import SILENT_SECONDS
from tests.simulation.cluster import role_of
from tests.simulation.network import PARTITIONS

KINDS = (
    "crash",
    "freeze",
    "lost acknowledgement",
    "lost request",
    "redelivery",
    "rebalance",
    "torn checkpoint",
    "lost store",
    "changed rules",
)
_WEIGHTS = (5, 3, 3, 1, 2, 2, 2, 1, 2)
_CALLS = (
    *("append", "publish", "write archive") * 3,
    *("commit", "save_checkpoint", "trim", "claim", "renew", "heartbeat", "checkpoints", "positions"),
    "delete_post",
)


def swap_rules(founders=None, rules_version=None):
    """Sets those that are given, and returns both as they were before."""
    before = rules.FOUNDERS, version.RULES_VERSION
    rules.FOUNDERS, version.RULES_VERSION = founders or before[0], rules_version or before[1]
    return before


class Faults:
    def __init__(self, rng, loop, network, cluster, note):
        self._rng, self._loop, self._network, self._cluster, self._note = rng, loop, network, cluster, note
        self._kinds = rng.choices(KINDS, _WEIGHTS, k=rng.randint(3, 10))
        self._is_over = False
        self.counts = Counter()
        # A lost store is rebuilt from the log, so the log then keeps everything, as Kafka does.
        network.trims = "lost store" not in self._kinds

    async def run(self, seconds):
        times = sorted(self._rng.uniform(0, seconds) for _ in self._kinds)
        for time, kind in zip(times, self._kinds, strict=True):
            await asyncio.sleep(time - self._loop.time())
            await getattr(self, "_" + kind.replace(" ", "_"))()
        await asyncio.sleep(1)
        self._is_over = True
        self._network.traps.clear()

    def _count(self, kind, detail=""):
        self.counts[kind] += 1
        self._note(f"FAULT {kind} {detail}")

    def _at_some_await(self, action):
        """Most steps are idle polls, so the step is counted from a call that does something."""

        def strike(process):
            if not self._is_over:
                action(process)

        steps = self._rng.choice([self._rng.randrange(5), self._rng.randrange(30)])
        self._network.traps[self._rng.choice(_CALLS)].append(
            lambda process: process.after_steps(steps, partial(strike, process))
        )

    def _on_call(self, name, kind, outcome):
        def trap(process):
            self._count(kind, f"in {process.name} {name}")
            return outcome

        self._network.traps[name].append(trap)

    def _kill(self, process):
        process.kill()
        # One that was already stopping is not replaced.
        if not process.is_stopping:
            self._loop.call_later(self._rng.uniform(0, 1), self._cluster.start, role_of(process))

    async def _crash(self):
        def crash(process):
            self._count("crash", f"of {process.name}")
            self._kill(process)
            self._perhaps_end_leases()

        self._at_some_await(crash)

    async def _freeze(self):
        def freeze(process):
            # A shorter one makes another detector stand by, and perhaps start from what is then outdated.
            seconds = self._rng.uniform(SILENT_SECONDS, LEASE_SECONDS + 5)
            self._count("freeze", f"of {process.name} for {seconds:.1f} s")
            process.freeze()
            self._loop.call_later(seconds, lambda: process.is_dead or process.thaw())

        self._at_some_await(freeze)

    async def _lost_acknowledgement(self):
        self._on_call(self._rng.choice(_CALLS), "lost acknowledgement", "unacknowledged")

    async def _lost_request(self):
        self._on_call(self._rng.choice(_CALLS), "lost request", "refused")

    async def _redelivery(self):
        """A commit has no effect, and the group goes back to the one before."""

        async def join_and_leave():
            async with self._network.real_log.read_posts():
                pass

        def trap(process):
            self._count("redelivery", f"to {process.name}")
            self._loop.create_task(join_and_leave(), context=Context())
            return "ignored"

        self._network.traps["commit"].append(trap)

    async def _rebalance(self):
        """A worker is added, or one is stopped as by SIGTERM."""
        role = self._rng.choice(["extractor", "detector", "detector", "archiver"])
        living = self._cluster.living(role)
        if len(living) > 1 and self._rng.random() < 0.6:
            process = self._rng.choice(living)
            self._count("rebalance", f"as {process.name} stops")
            process.stop()
        else:
            self._count("rebalance")
            self._cluster.start(role)

    async def _torn_checkpoint(self):
        """Only one of the two is ever damaged, since a detector refuses to start without either."""
        network, partition = self._network, self._rng.randrange(PARTITIONS)
        held = await network.real_store.checkpoints(partition)
        if held and network.torn.isdisjoint(held):
            self._count("torn checkpoint", f"in partition {partition}")
            network.torn.add(held[0])
            if self._rng.random() < 0.7:
                self._kill_detectors()

    async def _lost_store(self):
        self._count("lost store")
        self._network.lose_store()

    async def _changed_rules(self):
        """A release may also forget to raise the version."""
        self._kill_detectors()
        founders, rules_version = (
            self._rng.choice([2, 3, 5, 7, 12]),
            self._rng.choice([None, version.RULES_VERSION + 1]),
        )
        swap_rules(founders, rules_version)
        self.counts["forgotten version"] += rules_version is None
        self._count("changed rules", f"to {founders} founders, version {rules_version or 'unchanged'}")

    def _kill_detectors(self):
        for process in self._cluster.processes:
            if role_of(process) == "detector" and not (process.is_dead or process.task.done()):
                self._kill(process)
        self._perhaps_end_leases()

    def _perhaps_end_leases(self):
        """If successors always waited for the lease, few faults would strike during a recovery."""
        if self._rng.random() < 0.7:
            self._network.store_clock_ahead += LEASE_SECONDS
