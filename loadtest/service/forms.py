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
from tests.support.postgresql import PostgresqlServer
from tests.support.processes import HubbubProcess
from tests.support.redis_server import RedisServer

# The receiver is on loopback, and the cap would hold back all but the first few alerts.
FOR_ALERTS = {"HUBBUB_ALLOW_PRIVATE_TARGETS": "on", "HUBBUB_MAX_ALERTS_PER_HOUR": "1000000"}


@dataclass
class Form:
    api: HubbubProcess
    detector: HubbubProcess
    process_ids: dict[str, int]
    folder: Path

    def cpu_seconds(self) -> dict[str, float]:
        ids = self.process_ids | {"generator": psutil.Process().pid}
        used = {name: sum(psutil.Process(pid).cpu_times()[:2]) for name, pid in ids.items()}
        if "postgresql" in ids:
            # It has a process for each connection.
            children = psutil.Process(ids["postgresql"]).children()
            used["postgresql"] += sum(sum(child.cpu_times()[:2]) for child in children)
        return used

    def megabytes(self) -> dict[str, float]:
        """Each process's memory, and the data folder or Redis's files."""
        sizes = {name: psutil.Process(pid).memory_info().rss for name, pid in self.process_ids.items()}
        sizes["files"] = sum(path.stat().st_size for path in self.folder.rglob("*") if path.is_file())
        return {name: size / 2**20 for name, size in sizes.items()}


@contextmanager
def embedded(*, alerts: bool = False) -> Iterator[Form]:
    env = FOR_ALERTS if alerts else {}
    with (
        tempfile.TemporaryDirectory() as folder,
        HubbubProcess("serve", "--data-dir", folder, env=env) as server,
    ):
        # The detector is the last child. On macOS, multiprocessing starts another before it.
        detector = psutil.Process(server.ready().process.pid).children()[-1]
        yield Form(server, server, {"serve": server.process.pid, "detector": detector.pid}, Path(folder))


@contextmanager
def cluster(*, alerts: bool = False) -> Iterator[Form]:
    kafka.fetch_jars()
    with ExitStack() as stack:

        def folder() -> Path:
            return Path(stack.enter_context(tempfile.TemporaryDirectory()))

        broker = stack.enter_context(kafka.Broker(folder(), issue_certificates(folder())))
        redis = stack.enter_context(RedisServer(stored := folder()))
        postgresql = stack.enter_context(PostgresqlServer())
        env = (FOR_ALERTS if alerts else {}) | {"HUBBUB_ARCHIVE_URL": postgresql.new_database()}
        # The tests' cluster checkpoints every second; an empty variable gives the default.
        running = stack.enter_context(Cluster(broker, redis, HUBBUB_CHECKPOINT_EVERY="", **env)).start()
        parts = {"api": running.api, "extractor": running.extractor, "detector": running.detector}
        for name in ("archiver", "notifier") if alerts else ("archiver",):
            parts[name] = running.enter_context(running.process(name)).ready()
        parts |= {"kafka": broker, "redis": redis, "postgresql": postgresql}
        ids = {name: part.process.pid for name, part in parts.items()}
        yield Form(running.api, running.detector, ids, stored)


FORMS = {"embedded": embedded, "cluster": cluster}
TARGET_RATES = {"embedded": 8_000, "cluster": 10_000}
