"""What all the partitions of one detector share."""

from dataclasses import dataclass

from hubbub_schemas.settings import DetectionSettings, DetectorSettings
from hubbub_workers.backends.log import Log
from hubbub_workers.backends.store import Store
from hubbub_workers.detector.failures import Failures
from hubbub_workers.logs.backlog import Backlog
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.runtime.health import Health

LEASE_SECONDS = 6.0


@dataclass(frozen=True)
class Context:
    log: Log
    store: Store
    backlog: Backlog
    detection: DetectionSettings
    settings: DetectorSettings
    health: Health
    clock: Clock
    failures: Failures
