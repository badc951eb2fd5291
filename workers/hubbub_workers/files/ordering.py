"""Puts the posts of files in time order, within bounded memory."""

import heapq
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import IO, TypeAlias

from hubbub.formats.columns import chosen_columns
from hubbub.formats.inputs.records import UNDATED
from hubbub_schemas.posts import Deletion, Item, Post, Rejection
from hubbub_schemas.sources import FileSettings
from hubbub_workers.files.choosing import UnreadableError
from hubbub_workers.files.posts import PostReader, Progress
from hubbub_workers.files.unpacking import Member, Unpacker

RUN_BYTES = 32 * 2**20
MAX_OPEN_RUNS = 64

# An entry is one line: the time, a key that breaks ties, and the item as JSON. Lines sort as items should.
Entry: TypeAlias = bytes
_TIME_WIDTH = 17
_NO_TIME = b"0" * _TIME_WIDTH
_POST, _DELETION = b"p", b"x"
# The start of a post's line, and a deletion's whole line, in Hubbub's own format.
_OWN_LINE = re.compile(rb'\n\{(?:"id": ?"?[\w:/.-]*"?, ?)?"time": ?"(\d{4}-[\d-]{5}T[\d:]{8})(\.\d+|)Z"')
_OWN_DELETION = re.compile(rb'\n\{"delete": ?(?:"[^"\n]*"|\d+|\{[^{}\n]*\})\}\r?$', re.MULTILINE)
_READING_SHARE = 0.2  # The share of the progress that reading takes when the posts are then sorted.


class OrderedPosts:
    """An iterable of items, oldest first. `notes` gathers warnings for the user as it is read."""

    def __init__(
        self,
        paths: Sequence[Path],
        settings: FileSettings,
        progress: Progress | None,
        undated: datetime | None,
    ) -> None:
        self._progress = progress
        self._reading_share = 1.0
        self._undated = undated
        self._may_skip_sorting = not chosen_columns(settings) and settings.input_format in (None, "json")
        self.reader = PostReader(paths, settings, progress and self._report_reading)
        self.notes = self.reader.notes

    @property
    def understood(self) -> list[str]:
        return self.reader.understood

    def __iter__(self) -> Iterator[Item]:
        if self._may_skip_sorting and _plainly_in_order([file for file, _ in self.reader.files]):
            return iter(self.reader)
        return self._through_temporary_files()

    def _through_temporary_files(self) -> Iterator[Item]:
        self._reading_share = _READING_SHARE
        with ExitStack() as temporary_files:
            yield from self._sorted(_Sorter(temporary_files))

    def _sorted(self, sorter: "_Sorter") -> Iterator[Item]:
        first_time, time, untimed = None, _NO_TIME, 0
        for item in self.reader:
            if type(item) is not Post and isinstance(item, Rejection):  # A failing `isinstance` is slow.
                yield item
                continue
            if isinstance(item, Post) and item.time:
                time = b"%0*d" % (_TIME_WIDTH, min(max(item.time.timestamp(), 0) * 1e6, 9e16))
                first_time = min(first_time or item.time, item.time)
            else:
                untimed += isinstance(item, Post)
            sorter.add(time, item)
        self._note_times(sorter.was_in_order, untimed, first_time is not None)
        latest = first_time or self._undated
        for done, entry in enumerate(sorter.entries(), 1):
            item = _item_of(entry)
            if isinstance(item, Post):
                if not item.time:
                    item.time = latest
                latest = item.time
            if self._progress and (done % 1000 == 0 or done == sorter.count):
                share = _READING_SHARE + (1 - _READING_SHARE) * done / sorter.count
                self._progress(round(share * self.reader.total_bytes), self.reader.total_bytes)
            yield item

    def _note_times(self, was_in_order: bool, untimed: int, has_times: bool) -> None:
        if not was_in_order:
            self.reader.note("The posts were not in time order, and were sorted.")
        if untimed and has_times:
            self.reader.note(f"{untimed:,} of the posts have no time, and took that of the post before them.")
        elif untimed:
            dated = f", dated {self._undated:%Y-%m-%d}" if self._undated else ""
            self.reader.note(
                f"The posts have no times, so they are treated as a single window{dated}. "
                "If a column holds times, name it with --time-column."
            )

    def _report_reading(self, done: int, total: int) -> None:
        if self._progress:
            self._progress(round(done * self._reading_share), total)


def in_time_order(
    paths: Sequence[Path],
    settings: FileSettings,
    progress: Progress | None = None,
    *,
    undated: datetime | None = UNDATED,
) -> OrderedPosts:
    """Like `read_posts`, but oldest first. If no post has a time, all get `undated`."""
    return OrderedPosts(paths, settings, progress, undated)


class _Sorter:
    """A merge sort through temporary files. Input that is in order keeps the order of its ties too."""

    def __init__(self, temporary_files: ExitStack) -> None:
        self.count = 0
        self.was_in_order = True
        self._temporary_files = temporary_files
        self._runs: list[IO[bytes]] = []
        self._held: list[Entry] = []
        self._held_bytes = 0
        self._latest = _NO_TIME

    def add(self, time: bytes, item: Post | Deletion) -> None:
        self.was_in_order = self.was_in_order and time >= self._latest
        self._latest = time
        # Ties go by id, shorter first, so that every shuffle of a file gives the same order.
        tie = item.id.encode("unicode_escape")
        body = item.__pydantic_serializer__.to_json(item, exclude_defaults=True)
        entry = b"%b%b%04d%b\t%b\n" % (
            time,
            _POST if isinstance(item, Post) else _DELETION,
            len(tie),
            tie,
            body,
        )
        self._held.append(entry)
        self._held_bytes += len(entry)
        self.count += 1
        if self._held_bytes >= RUN_BYTES:
            self._runs.append(self._spill(self._merged([])))
            self._held, self._held_bytes = [], 0
            if len(self._runs) >= MAX_OPEN_RUNS:
                runs, self._runs = self._runs, [self._spill(self._merged(self._runs))]
                for run in runs:
                    run.close()

    def entries(self) -> Iterable[Entry]:
        return self._merged(self._runs)

    def _merged(self, runs: list[IO[bytes]]) -> Iterable[Entry]:
        if self.was_in_order:
            return chain(*runs, self._held)
        return heapq.merge(*runs, sorted(self._held))

    def _spill(self, entries: Iterable[Entry]) -> IO[bytes]:
        run = self._temporary_files.enter_context(tempfile.TemporaryFile(prefix="hubbub-sort-"))  # noqa: SIM115
        run.writelines(entries)
        run.seek(0)
        return run


def _item_of(entry: Entry) -> Post | Deletion:
    model = Post if entry[_TIME_WIDTH : _TIME_WIDTH + 1] == _POST else Deletion
    return model.model_validate_json(entry[entry.index(b"\t") :])


def _plainly_in_order(files: Sequence[Path]) -> bool:
    """A quick look, without parsing, that succeeds only for Hubbub's own JSON lines with rising times."""
    latest = (b"", b"")
    for file in files:
        if str(file) == "-" or not file.is_file():
            return False
        for member in _members(file):
            for block in _whole_lines(member.chunks):
                times = [latest, *_OWN_LINE.findall(block)]
                other_lines = block.count(b"\n") - (len(times) - 1)
                if other_lines and other_lines != len(_OWN_DELETION.findall(block)):
                    return False
                if times != sorted(times):
                    return False
                latest = times[-1]
    return True


def _members(file: Path) -> Iterator[Member]:
    """A workbook, Parquet or a refused file gives one line with no time, so that the quick look fails."""
    try:
        for member in Unpacker(lambda _: None).members_of_file(file):
            yield Member(member.name, iter([b"?\n"])) if member.origin else member
    except UnreadableError:
        yield Member(str(file), iter([b"?\n"]))


def _whole_lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Blocks in which a line feed comes before each line. Only the start of a very long line is kept."""
    rest = b"\n"
    for chunk in chunks:
        block, line_feed, tail = (rest + chunk).rpartition(b"\n")
        rest = line_feed + tail[:1024]
        if b"\r" in chunk and chunk.count(b"\r") > chunk.count(b"\n") + 1:
            yield b"\n"  # Lines end in carriage returns alone, so fail the check with an empty line.
        yield block
    yield rest.rstrip()
