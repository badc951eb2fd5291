"""Files, folders, a growing file and standard input as a source."""

import asyncio
import queue
import secrets
import threading
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import TypeAlias

from hubbub.formats.inputs.made_up_ids import IdMaker
from hubbub_schemas.errors import InputError
from hubbub_schemas.posts import Item, Rejection
from hubbub_schemas.sources import SourceSettings
from hubbub_workers.files.ordering import in_time_order
from hubbub_workers.files.pipes import STANDARD_INPUT, StoppedError, growing_chunks, pipe_chunks
from hubbub_workers.files.posts import PostReader
from hubbub_workers.files.unpacking import Unpacker
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.sources.base import BATCH_SIZE, Source, logger, one_line

_POLL_SECONDS = 0.02

# What the thread hands over: items with the position after each, then None or the exception that ended it.
_Entry: TypeAlias = tuple[Item, int, int] | Exception | None


class _Position:
    """How many items have been sent, and a checksum that tells whether a file still begins with them."""

    def __init__(self) -> None:
        self.count = self.checksum = 0

    def advance(self, item: Item) -> None:
        # Sorting moves rejections to the front, so counting them would shift the posts of a grown file.
        if not isinstance(item, Rejection):
            self.count += 1
            self.checksum = zlib.crc32(item.id.encode(), self.checksum)


class FileSource(Source):
    """Reads in a thread, so that neither a slow disk nor sorting holds up the event loop."""

    def __init__(self, name: str, settings: SourceSettings, clock: Clock) -> None:
        super().__init__(name, settings, clock)
        self._path = Path(name)
        self._is_pipe = name == "-" or self._path.is_fifo()
        if not self._is_pipe and not self._path.exists():
            raise InputError(
                f"The source {name} is not demo, bluesky, mastodon, x or -, "
                "nor a file, a folder or an address that starts with https://."
            )
        if settings.follow and self._path.is_dir():
            raise InputError(f"--follow takes one file, and {name} is a folder.")
        self._label = STANDARD_INPUT if name == "-" else name
        self.cursor_key = name if self._is_pipe else f"file:{settings.stream}:{self._path.resolve()}"
        self._reader = PostReader([self._path], settings)
        self._notes_logged = 0

    async def _produce(self, cursor: dict[str, int]) -> None:
        self._set_state("running", f"{'Following' if self._settings.follow else 'Reading'} {self._label}.")
        ready: queue.Queue[_Entry] = queue.Queue(4 * BATCH_SIZE)
        stop = threading.Event()
        threading.Thread(target=self._read, args=(cursor, ready, stop), name="source", daemon=True).start()
        try:
            while await self._pass_on([ready.get_nowait() for _ in range(min(ready.qsize(), BATCH_SIZE))]):
                await asyncio.sleep(_POLL_SECONDS if ready.empty() else 0)
        finally:
            stop.set()
        self.status.detail = " ".join([f"Read all of {self._label}.", *self._reader.notes[:3]])

    async def _pass_on(self, entries: list[_Entry]) -> bool:
        """Whether more may come."""
        for note in self._reader.notes[self._notes_logged :]:
            self._notes_logged += 1
            logger.warning("%s", one_line(note))
        self.status.filtered = self._reader.router.filtered
        if read := [entry for entry in entries if isinstance(entry, tuple)]:
            cursor = {} if self._is_pipe else {"count": read[-1][1], "checksum": read[-1][2]}
            await self._emit([item for item, _, _ in read], **cursor)
        if entries and isinstance(entries[-1], Exception):
            raise entries[-1]
        return len(read) == len(entries)

    def _read(self, cursor: dict[str, int], ready: queue.Queue[_Entry], stop: threading.Event) -> None:
        def hand_over(entry: _Entry) -> None:
            while not stop.is_set():
                with suppress(queue.Full):
                    return ready.put(entry, timeout=_POLL_SECONDS)
            raise StoppedError

        with suppress(StoppedError):
            try:
                for item, position in self._unsent(cursor, stop):
                    hand_over((item, position.count, position.checksum))
            except Exception as error:
                hand_over(error)
            else:
                hand_over(None)

    def _unsent(self, cursor: dict[str, int], stop: threading.Event) -> Iterator[tuple[Item, _Position]]:
        if self._is_pipe:
            # Each run's input is new, so the same line piped in twice is two posts.
            items = self._live_items(pipe_chunks(self._path, stop), salt=secrets.token_hex())
            yield from _tracked(items, _Position())
        elif self._settings.follow:
            yield from self._followed(cursor, stop)
        else:
            items = self._in_time_order(stop)
            position = self._skip_sent(items, cursor)
            yield from _tracked(items if position else self._in_time_order(stop), position or _Position())

    def _followed(self, cursor: dict[str, int], stop: threading.Event) -> Iterator[tuple[Item, _Position]]:
        # The cursor is checked against the file as it stands, since following a shorter one would wait.
        is_same_file = bool(cursor and self._skip_sent(iter(self._reader), cursor))
        while True:
            items = self._live_items(growing_chunks(self._path, stop))
            yield from _tracked(items, (is_same_file and self._skip_sent(items, cursor)) or _Position())
            is_same_file = False
            self._reader.note(f"{self.name} was truncated or replaced, and is followed from its start.")

    def _in_time_order(self, stop: threading.Event) -> Iterator[Item]:
        def on_progress(done: int, total: int) -> None:
            self.status.progress = done / total if total else 1.0
            if stop.is_set():
                raise StoppedError

        ordered = in_time_order([self._path], self._settings, on_progress, undated=None)
        ordered.notes += self._reader.notes
        self._reader = ordered.reader
        return iter(ordered)

    def _live_items(self, chunks: Iterable[bytes], salt: str = "") -> Iterator[Item]:
        unpacker = Unpacker(self._reader.note)
        members = unpacker.members(self._label, chunks)
        first_posts: Counter[str] = Counter()
        return chain.from_iterable(
            self._reader.live_items(each, unpacker, IdMaker(first_posts, salt)) for each in members
        )

    def _skip_sent(self, items: Iterator[Item], cursor: dict[str, int]) -> _Position | None:
        """Consumes what an earlier run sent. None if the file no longer begins with that."""
        position = _Position()
        for item in islice(
            (item for item in items if not isinstance(item, Rejection)), cursor.get("count", 0)
        ):
            position.advance(item)
        if position.checksum == cursor.get("checksum", 0):
            return position
        self._reader.note(f"{self.name} has changed since it was last read, and is read from its start.")
        return None


def _tracked(items: Iterator[Item], position: _Position) -> Iterator[tuple[Item, _Position]]:
    for item in items:
        position.advance(item)
        yield item, position
