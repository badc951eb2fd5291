"""A log and a store in memory, for running several workers in one process. Nothing outlasts it."""

from hubbub_workers.backends.memory.log import MemoryLog
from hubbub_workers.backends.memory.store import MemoryStore

__all__ = ["MemoryLog", "MemoryStore"]
