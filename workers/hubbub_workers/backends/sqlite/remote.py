"""Proxies by which a child process calls the log and store that its parent has open."""

from contextlib import AbstractAsyncContextManager, nullcontext
from functools import partial
from typing import Any, cast

from hubbub_workers.backends.log import Log, Reader, Topic
from hubbub_workers.backends.sqlite.log import SqliteLog, SqliteReader
from hubbub_workers.backends.store import Store
from hubbub_workers.runtime.calls import Peer


class _Remote:
    """Forwards every method call. Arguments must be positional."""

    def __init__(self, parent: Peer, target: str) -> None:
        self._parent, self._target = parent, target

    def __getattr__(self, method: str) -> Any:
        return partial(self._parent.call, f"{self._target}.{method}")


class _RemoteLog(_Remote):
    """The methods that are not coroutines run in the child. Its reader calls the parent's `fetch`."""

    name, partitions = SqliteLog.name, SqliteLog.partitions

    def read(self, topic: Topic, partition: int, offset: int) -> AbstractAsyncContextManager[Reader]:
        return nullcontext(SqliteReader(cast(SqliteLog, self), topic, offset))


def remote_sqlite(parent: Peer) -> tuple[Log, Store]:
    """The parent answers calls to `log` and `store`."""
    return cast(Log, _RemoteLog(parent, "log")), cast(Store, _Remote(parent, "store"))
