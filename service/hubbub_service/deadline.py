"""Stops a graph search after some seconds. The engine cannot, since it has no clock."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from hubbub.graphs import Stop


@contextmanager
def deadline(seconds: float | None, stop: Stop | None = None) -> Iterator[Stop]:
    """A stop signal that is set after `seconds`, or never if that is None."""
    stop = stop or Stop()
    if seconds is None:
        yield stop
        return
    timer = threading.Timer(seconds, stop.set)
    timer.daemon = True
    timer.start()
    try:
        yield stop
    finally:
        timer.cancel()
