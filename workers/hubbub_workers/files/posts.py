"""Reads the posts of files and folders, in the files' own order."""

import logging
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, datetime
from itertools import chain, islice
from pathlib import Path
from typing import TypeAlias

from hubbub.formats.inputs.channel_ids import ChannelIds
from hubbub.formats.inputs.made_up_ids import IdMaker
from hubbub.formats.inputs.records import Numbered, with_dates_settled
from hubbub.formats.inputs.summary import Summary, describe_zone
from hubbub.formats.json_values import Broken
from hubbub.formats.languages import LanguageRouter
from hubbub.formats.mastodon import StatusIds
from hubbub.formats.records import Converter
from hubbub.formats.values import printable
from hubbub_schemas.errors import InputError
from hubbub_schemas.posts import Item, Post, Rejection
from hubbub_schemas.sources import FileSettings
from hubbub_workers.files.choosing import UnreadableError, files_under
from hubbub_workers.files.documents import members_of
from hubbub_workers.files.pipes import STANDARD_INPUT
from hubbub_workers.files.records.post_records import PostRecords
from hubbub_workers.files.unpacking import Member, Unpacker

Progress: TypeAlias = Callable[[int, int], None]

MAX_UNSETTLED_ROWS = 100_000
_MAX_NOTES = 50
_EARLIEST, _LATEST = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)
_logger = logging.getLogger(__name__)
_MADE_UP_IDS_NOTE = "ids were made up for posts with none, or a rounded one (1.23E+17): {:,}."
_SHARED_IDS_NOTE = (
    "posts that have another's id were kept apart: {:,}. With --channel-column none they count as repeats."
)
_SKIPPED_NOTE = (
    "{:,} of the records are not about posts (likes, notices, deleted or empty ones), and were skipped."
)
# The advice to give when most of a file is rejected, by the field at fault.
_REMEDIES = {
    "text": "If another column or field holds the text, name it with --text-column.",
    "time": "Name another column with --time-column, give --time-zone if a zone's name is the trouble, "
    "or do without times: --time-column none.",
}


class PostReader:
    """An iterable of items. `notes` gathers warnings for the user as it is read."""

    def __init__(
        self, paths: Sequence[Path], settings: FileSettings, progress: Progress | None = None
    ) -> None:
        self.notes: list[str] = []
        # Each with whether it was found in a folder, and not named by the user.
        self.files = [
            (file, file != path)
            for path in map(Path, paths)
            for file in ([path] if str(path) == "-" else files_under(path))
        ]
        if paths and not self.files:
            raise InputError(f"{paths[0]} holds no files to read.")
        self.total_bytes = sum(file.stat().st_size for file, _ in self.files if str(file) != "-")
        self.router = LanguageRouter(settings)
        self._settings = settings
        self._progress = progress
        self._status_ids = StatusIds()
        self._channel_ids = ChannelIds()
        self._summary = Summary(settings.time_zone)
        # By message: the first file, the total, the number of files, and the note as it now reads.
        self._counts: dict[str, tuple[str, int, int, str]] = {}
        self._index = 0

    def __iter__(self) -> Iterator[Item]:
        return chain.from_iterable(self._items_by_file())

    @property
    def understood(self) -> list[str]:
        """A line for each layout that was read: its columns, the zone assumed and the span of dates."""
        return self._summary.lines()

    def _items_by_file(self) -> Iterator[Iterator[Item]]:
        self._index = done = 0
        self._counts.clear()
        self._channel_ids, self._summary = ChannelIds(), Summary(self._settings.time_zone)
        first_posts: Counter[str] = Counter()
        for path, is_in_folder in self.files:
            unpacker = Unpacker(self.note)
            try:
                yield from self._items_by_member(path, is_in_folder, unpacker, first_posts, done)
            except UnreadableError as error:
                if not is_in_folder:
                    raise
                self.note(f"Passed over: {error}")
            done += unpacker.bytes_read
        for line in self.understood:
            _log(line)
        if self.router.filtered:
            self.note(f"{self.router.filtered:,} posts in other languages, or in none, were left out.")
        if self._progress:
            self._progress(self.total_bytes, self.total_bytes)

    def _items_by_member(
        self, path: Path, is_in_folder: bool, unpacker: Unpacker, first_posts: Counter[str], done: int
    ) -> Iterator[Iterator[Item]]:
        first_refusal, was_read = None, False
        for member in members_of(path, unpacker):
            if self._progress:
                member.chunks = self._with_progress(member.chunks, done, unpacker, self._progress)
            is_whole_file = not member.is_one_of_many
            member.is_one_of_many |= is_in_folder
            converter = Converter(self._settings, self._status_ids)
            try:
                file = PostRecords(member, unpacker, self._settings, converter, self._channel_ids, self.note)
                yield self._items(file, converter, IdMaker(first_posts), MAX_UNSETTLED_ROWS)
                was_read = True
            except UnreadableError as error:
                if is_whole_file:
                    raise
                first_refusal = first_refusal or error
                self.note(f"Passed over: {error}")
        if first_refusal and not was_read and len(self.files) == 1 and not is_in_folder:
            raise first_refusal

    def note(self, message: str) -> None:
        if len(self.notes) < _MAX_NOTES and message not in self.notes:
            self.notes.append(message)

    def live_items(self, member: Member, unpacker: Unpacker, ids: IdMaker) -> Iterator[Item]:
        """For an input that is still being written. An ambiguous date is an error, since no row may wait."""
        converter = Converter(self._settings, self._status_ids)
        file = PostRecords(member, unpacker, self._settings, converter, self._channel_ids, self.note)
        items = self._items(file, converter, ids, max_waiting_rows=0)
        for first in islice(items, 1):
            # A followed file never ends, so its layout is logged now, without the span of its dates.
            if file.name != STANDARD_INPUT:
                zone = describe_zone(converter.times.has_assumed_zone, self._settings.time_zone)
                _log(f"{file.name}: {file.layout()}; {zone}.")
            yield first
        yield from items
        for line in self.understood if file.name == STANDARD_INPUT else ():
            _log(line)

    def _items(
        self, file: PostRecords, converter: Converter, ids: IdMaker, max_waiting_rows: int
    ) -> Iterator[Item]:
        outcomes = with_dates_settled(file, converter, max_waiting_rows)
        return self.router.route(self._items_of_outcomes(outcomes, file, converter, ids))

    def _items_of_outcomes(
        self, outcomes: Numbered, file: PostRecords, converter: Converter, ids: IdMaker
    ) -> Iterator[Item]:
        """Gives rejections their place and makes up missing ids. At the end, notes what the file held."""
        name, first_index, shared_before = file.name, self._index, self._channel_ids.count
        first, last, has_posts, notices = _LATEST, _EARLIEST, False, 0
        faults: Counter[str] = Counter()
        for line, converted in outcomes:
            for outcome in converted:
                if type(outcome) is Post:
                    if not outcome.id:
                        outcome.id = ids.id_for(outcome, self._index - first_index)
                    if time := outcome.time:
                        first = time if time < first else first
                        last = time if time > last else last
                    has_posts = True
                    yield outcome
                elif isinstance(outcome, Broken):
                    faults.update(field for field in _REMEDIES if outcome.reason.startswith(f"{field}:"))
                    yield Rejection(
                        index=self._index, place=f"{name}, {file.unit} {line}", reason=outcome.reason
                    )
                elif outcome is None:
                    notices += 1
                else:
                    yield outcome
                self._index += 1
        if has_posts:
            span = [first, last] if first <= last else []
            self._summary.add(name, file.layout(), converter.times.has_assumed_zone, span)
        elif self._index == first_index and not file.is_one_of_many:
            self.note(f"{name}: no posts were found in it.")
        counts = {
            _MADE_UP_IDS_NOTE: ids.count,
            _SHARED_IDS_NOTE: self._channel_ids.count - shared_before,
            _SKIPPED_NOTE: notices,
        }
        self._note_counts(name, faults, self._index - first_index, counts)

    def _note_counts(self, name: str, faults: Counter[str], records: int, counts: dict[str, int]) -> None:
        for field, count in faults.items():
            if count > records / 2:
                self.note(f"{name}: most of its records have no usable {field}. {_REMEDIES[field]}")
        for message, count in counts.items():
            if count:
                # An export may have thousands of files, so each count has one note for them all.
                first_name, total, files, old = self._counts.get(message, (name, 0, 0, ""))
                where = f"{first_name} and {files:,} more" if files else name
                new = f"{where}: {message.format(total + count)}"
                self._counts[message] = first_name, total + count, files + 1, new
                if old in self.notes:
                    self.notes[self.notes.index(old)] = new
                else:
                    self.note(new)

    def _with_progress(
        self, chunks: Iterable[bytes], before: int, unpacker: Unpacker, progress: Progress
    ) -> Iterator[bytes]:
        for chunk in chunks:
            progress(min(before + unpacker.bytes_read, self.total_bytes), self.total_bytes)
            yield chunk


def read_posts(
    paths: Sequence[Path], settings: FileSettings | None = None, progress: Progress | None = None
) -> PostReader:
    """The posts, deletions and rejections of files, folders or `-`. `progress` gets (bytes done, total)."""
    return PostReader(paths, settings or FileSettings(), progress)


def _log(line: str) -> None:
    """`publish` and `serve` say what was understood through their log."""
    _logger.info("%s", printable(line))
