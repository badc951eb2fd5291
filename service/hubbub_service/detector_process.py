"""Runs the detector of `hubbub serve` in a child process, so that it has a core to itself.

The child opens neither the data folder nor a port: it reaches the log and the store through its parent.
If either process dies, the other exits.
"""

import asyncio
import gc
import multiprocessing
import os
import signal
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.process import BaseProcess

import uvloop
from prometheus_client import REGISTRY, Metric

from hubbub_schemas.errors import HubbubError
from hubbub_schemas.settings import DetectionSettings, DetectorSettings
from hubbub_workers.backends.log import Log
from hubbub_workers.backends.sqlite.remote import remote_sqlite
from hubbub_workers.backends.store import Store
from hubbub_workers.detector import DetectorWorker
from hubbub_workers.logs.backlog import Backlog
from hubbub_workers.runtime.calls import Peer
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from hubbub_workers.runtime.exposition import including_metrics
from hubbub_workers.runtime.health import Health
from hubbub_workers.runtime.interpreter import configure_interpreter

# A forked child starts at once and shares its parent's modules, but forking is unsafe on macOS.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
BUFFER_BYTES = 2**22
LOOP = "detector's process"
# The child's metrics with these prefixes are added to the parent's. Others, like start time, have no sum.
_SUMMED = ("hubbub_", "process_cpu_", "process_resident_")
# Both processes measure the same lag, so a sum would double it.
_NOT_SUMMED = "hubbub_lag_"


class DetectorProcess:
    """The parent's side."""

    def __init__(self, child: BaseProcess, connection: socket.socket) -> None:
        self._child, self._connection = child, connection

    async def run(self, log: Log, store: Store, health: Health) -> None:
        """Cancel it to stop: it then waits for the detector's checkpoint. It raises the detector's faults."""
        health.waiting(LOOP, "starting")
        child = await _peer(self._connection)
        answering = asyncio.create_task(child.run({"log": log, "store": store, "health": health}))
        detecting = asyncio.create_task(child.call("detector.run"))
        wait_for_end = partial(asyncio.wait, [answering, detecting], return_when=asyncio.FIRST_COMPLETED)
        try:
            with including_metrics(partial(child.call, "detector.metrics")):
                await wait_for_end()
        finally:
            child.notify("detector.stop")
            await wait_for_end()
            answering.cancel()
            if not detecting.cancel():
                # The detector has returned, so this raises its fault if it had one.
                detecting.result()
        # Only the child's death leads here, since the detector never returns unless it is stopped.
        await asyncio.to_thread(self._child.join, 1)
        raise HubbubError(
            f"The detector's process ended with status {self._child.exitcode}. It may have run out of "
            "memory. Nothing is lost: start the server again."
        )


@contextmanager
def detector_process(
    detection: DetectionSettings, settings: DetectorSettings, log_level: str
) -> Iterator[DetectorProcess]:
    """Enter it before any thread, file or port is opened, since a forked child would inherit them."""
    ours, theirs = socket.socketpair()
    # The garbage collector would otherwise write to every page that the two share, and so have it copied.
    gc.freeze()
    child: BaseProcess = multiprocessing.get_context(START_METHOD).Process(  # type: ignore[attr-defined]
        target=_child_main, args=(theirs, ours, detection, settings, log_level)
    )
    with ours:
        with theirs:
            child.start()
        try:
            yield DetectorProcess(child, ours)
        finally:
            child.kill()
            child.join()


class _ReportedHealth(Health):
    """Sends the child's progress to the parent, which answers the probes and so notices a hung child."""

    def __init__(self, parent: Peer) -> None:
        super().__init__(SYSTEM_CLOCK)
        self._parent = parent

    def working(self, loop: str) -> None:
        self._parent.notify("health.working", loop)

    def waiting(self, loop: str, reason: str) -> None:
        self._parent.notify("health.waiting", loop, reason)

    def finished(self, loop: str) -> None:
        self._parent.notify("health.finished", loop)


class _Detector:
    """The child's side."""

    def __init__(self, parent: Peer, detection: DetectionSettings, settings: DetectorSettings) -> None:
        (log, store), health, clock = remote_sqlite(parent), _ReportedHealth(parent), SYSTEM_CLOCK
        self._backlog = Backlog(log, store, Health(clock), clock)
        self._worker = DetectorWorker(log, store, self._backlog, detection, settings, health, clock)
        health.finished(LOOP)

    async def run(self) -> None:
        gc.freeze()
        measuring = asyncio.create_task(self._backlog.run())
        self._working = asyncio.create_task(self._worker.run())
        measuring.add_done_callback(lambda _: self.stop())
        with suppress(asyncio.CancelledError):
            await self._working
        if not measuring.cancel():
            measuring.result()  # It ends only by a fault, which this raises.

    def stop(self) -> None:
        self._working.cancel()

    def metrics(self) -> list[Metric]:
        return [
            family
            for family in REGISTRY.collect()
            if family.name.startswith(_SUMMED) and not family.name.startswith(_NOT_SUMMED)
        ]


def _child_main(
    connection: socket.socket,
    parents_end: socket.socket,
    detection: DetectionSettings,
    settings: DetectorSettings,
    log_level: str,
) -> None:
    # While the child holds the parent's end open too, the parent's exit would not close the connection.
    parents_end.close()
    # A terminal or a service manager signals both processes. The child waits for the parent to stop it,
    # since it needs the parent to save its checkpoint.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    configure_interpreter(log_level)

    async def answer_parent() -> None:
        parent = await _peer(connection)
        await parent.run({"detector": _Detector(parent, detection, settings)})
        os._exit(0)

    uvloop.run(answer_parent())


async def _peer(connection: socket.socket) -> Peer:
    return Peer(*await asyncio.open_unix_connection(sock=connection, limit=BUFFER_BYTES))
