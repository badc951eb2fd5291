"""Starts Hubbub in its embedded or cluster form, on loopback, and watches what its processes use."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil

from tests.support import kafka
from tests.support.certificates import issue_certificates
from tests.support.cluster import Cluster
from tests.support.processes import HubbubProcess
from tests.support.redis_server import RedisServer


@dataclass
class Form:
    api: HubbubProcess
    detector: HubbubProcess
    process_ids: dict[str, int]
    folder: Path

    def cpu_seconds(self) -> dict[str, float]:
        ids = self.process_ids | {"generator": psutil.Process().pid}
        return {name: sum(psutil.Process(pid).cpu_times()[:2]) for name, pid in ids.items()}

    def megabytes(self) -> dict[str, float]:
        """Each process's memory, and the data folder or Redis's files."""
        sizes = {name: psutil.Process(pid).memory_info().rss for name, pid in self.process_ids.items()}
        sizes["files"] = sum(path.stat().st_size for path in self.folder.rglob("*") if path.is_file())
        return {name: size / 2**20 for name, size in sizes.items()}


@contextmanager
def embedded() -> Iterator[Form]:
    with tempfile.TemporaryDirectory() as folder, HubbubProcess("serve", "--data-dir", folder) as server:
        yield Form(server.ready(), server, {"serve": server.process.pid}, Path(folder))


@contextmanager
def cluster() -> Iterator[Form]:
    kafka.fetch_jars()
    with ExitStack() as stack:

        def folder() -> Path:
            return Path(stack.enter_context(tempfile.TemporaryDirectory()))

        broker = stack.enter_context(kafka.Broker(folder(), issue_certificates(folder())))
        redis = stack.enter_context(RedisServer(stored := folder()))
        # The tests' cluster checkpoints every second; an empty variable gives the default.
        running = stack.enter_context(Cluster(broker, redis, HUBBUB_CHECKPOINT_EVERY="")).start()
        parts = {"api": running.api, "extractor": running.extractor, "detector": running.detector}
        ids = {name: part.process.pid for name, part in (parts | {"kafka": broker, "redis": redis}).items()}
        yield Form(running.api, running.detector, ids, stored)


FORMS = {"embedded": embedded, "cluster": cluster}
