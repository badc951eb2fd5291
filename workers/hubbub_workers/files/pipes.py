"""Inputs that are still being written: standard input and a growing file."""

import os
import select
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

from hubbub_workers.files.unpacking import CHUNK_SIZE

STANDARD_INPUT = "standard input"
_POLL_SECONDS = 0.05


class StoppedError(Exception):
    """Stops the reading. Unlike the end of the input, it does not complete a half-written line."""


def pipe_chunks(path: Path, stop: threading.Event | None = None) -> Iterator[bytes]:
    """What comes through a named pipe, or through standard input if the path is `-`."""
    if str(path) == "-":
        yield from _arriving_chunks(sys.stdin.fileno(), stop)
    else:
        with path.open("rb", buffering=0) as pipe:
            yield from _arriving_chunks(pipe.fileno(), stop)


def _arriving_chunks(descriptor: int, stop: threading.Event | None) -> Iterator[bytes]:
    has_line = False
    while not (stop and stop.is_set()):
        if select.select([descriptor], [], [], _POLL_SECONDS)[0]:
            chunk = os.read(descriptor, CHUNK_SIZE)
            if not chunk:
                return
            has_line = has_line or _holds_line_end(chunk)
            yield chunk
        elif has_line:
            yield b""
    raise StoppedError


def growing_chunks(path: Path, stop: threading.Event) -> Iterator[bytes]:
    """Ends when the file is truncated, or when it has been replaced and all of the old file is read."""
    has_line = False
    with path.open("rb", buffering=0) as file:
        while not stop.is_set():
            was_replaced = _was_replaced(path, file.fileno(), file.tell())
            if chunk := file.read(CHUNK_SIZE):
                has_line = has_line or _holds_line_end(chunk)
                yield chunk
            elif was_replaced:
                return
            else:
                if has_line:
                    yield b""
                stop.wait(_POLL_SECONDS)
    raise StoppedError


def _holds_line_end(chunk: bytes) -> bool:
    """A pause (an empty chunk) is given only after a whole line, since half a line may hide the format."""
    return b"\n" in chunk or b"\r" in chunk


def _was_replaced(path: Path, descriptor: int, position: int) -> bool:
    try:
        named = path.stat()
    except FileNotFoundError:
        return False
    return named.st_size < position or not os.path.samestat(named, os.fstat(descriptor))
