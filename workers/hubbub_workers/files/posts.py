"""Reads the posts of files and folders, in the order they stand."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, TypeAlias

from hubbub.formats.columns import chosen_columns
from hubbub.formats.decoding import LINE_TOO_LONG
from hubbub.formats.json_values import Broken, json_values, looks_like_json
from hubbub.formats.languages import LanguageRouter
from hubbub.formats.mastodon import StatusIds
from hubbub.formats.records import Converter, Outcome
from hubbub.formats.server_events import looks_like_events, saved_events
from hubbub.formats.times import AmbiguousDateError
from hubbub_schemas.errors import InputError
from hubbub_schemas.posts import Item, Post, Rejection
from hubbub_schemas.sources import FileSettings
from hubbub_workers.files.choosing import files_under
from hubbub_workers.files.documents import Document, UnreadableError, members_of
from hubbub_workers.files.made_up_ids import IdMaker
from hubbub_workers.files.post_tables import find_post_table
from hubbub_workers.files.unpacking import Member, Unpacker

Progress: TypeAlias = Callable[[int, int], None]
Numbered: TypeAlias = Iterator[tuple[int, Any]]

MAX_UNSETTLED_ROWS = 100_000
_MAX_NOTES = 50
_IDS_ALONE = re.compile(r"(\d{15,20}\n+){2,}+\d*")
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
        self._index = 0

    def __iter__(self) -> Iterator[Item]:
        return chain.from_iterable(self._items_by_file())

    def _items_by_file(self) -> Iterator[Iterator[Item]]:
        self._index = done = 0
        first_posts: Counter[str] = Counter()
        for path, is_in_folder in self.files:
            unpacker = Unpacker(self.note)
            for member in members_of(path, unpacker):
                if self._progress:
                    member.chunks = self._reported(member.chunks, done, unpacker, self._progress)
                try:
                    yield self.items_of(member, unpacker, IdMaker(first_posts))
                except UnreadableError as error:
                    if not (is_in_folder or member.is_one_of_many):
                        raise
                    self.note(f"Passed over: {error}")
            done += unpacker.bytes_read
        if self.router.filtered:
            self.note(f"{self.router.filtered:,} posts in other languages, or in none, were left out.")
        if self._progress:
            self._progress(self.total_bytes, self.total_bytes)

    def note(self, message: str) -> None:
        if len(self.notes) < _MAX_NOTES and message not in self.notes:
            self.notes.append(message)

    def items_of(
        self, member: Member, unpacker: Unpacker, ids: IdMaker, max_waiting_rows: int = MAX_UNSETTLED_ROWS
    ) -> Iterator[Item]:
        """`max_waiting_rows` is how many rows may wait for the order of dates."""
        document = Document(member, unpacker, self._settings.encoding, self.note)
        converter = Converter(self._settings, self._status_ids)
        records, convert = self._records(document, converter)
        outcomes = _with_dates_settled(records, convert, converter, document.name, max_waiting_rows)
        return self.router.route(self._placed(outcomes, document.name, ids))

    def _records(
        self, document: Document, converter: Converter
    ) -> tuple[Numbered, Callable[[Any], list[Outcome]]]:
        def convert_fields(fields: Any) -> list[Outcome]:
            return [fields if isinstance(fields, Broken) else converter.post(fields.copy())]

        form = self._settings.input_format
        if form in (None, "json") and looks_like_events(document.head):
            return saved_events(document.lines()), converter.convert
        if form == "json" or (form is None and looks_like_json(document.head)):
            return json_values(document.head, document.chunks), converter.convert
        if form != "text" and document.head.strip():
            if table := find_post_table(document, chosen_columns(self._settings), form == "table", self.note):
                return table.rows(document), convert_fields
            if _IDS_ALONE.fullmatch(document.head):
                raise UnreadableError(
                    f"{document.name} holds ids and no text. Fetch the posts themselves first."
                )
            self.note(f"{document.name} was read as plain text, one post a line.")
        return _plain_lines(document), convert_fields

    def _placed(self, outcomes: Numbered, name: str, ids: IdMaker) -> Iterator[Item]:
        """Gives rejections their place, and posts that have no id one that only this record would get."""
        first_index, notices = self._index, 0
        faults: Counter[str] = Counter()
        for line, converted in outcomes:
            for outcome in converted:
                if type(outcome) is Post:
                    if not outcome.id:
                        outcome.id = ids.id_for(outcome, self._index - first_index)
                    yield outcome
                elif isinstance(outcome, Broken):
                    faults.update(field for field in _REMEDIES if outcome.reason.startswith(f"{field}:"))
                    yield Rejection(index=self._index, place=f"{name}, line {line}", reason=outcome.reason)
                elif outcome is None:
                    notices += 1
                else:
                    yield outcome
                self._index += 1
        for field, count in faults.items():
            if count > (self._index - first_index) / 2:
                self.note(f"{name}: most of its records have no usable {field}. {_REMEDIES[field]}")
        if ids.count:
            self.note(
                f"{name}: ids were made up for posts with none, or a rounded one (1.23E+17): {ids.count:,}."
            )
        if notices:
            self.note(
                f"{name}: {notices:,} of the records are not about posts (likes, notices), and were skipped."
            )

    def _reported(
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


def _plain_lines(document: Document) -> Numbered:
    for number, line in enumerate(document.lines(), 1):
        if line is None:
            yield number, Broken(f"the line is {LINE_TOO_LONG}")
        elif text := line.strip():
            yield number, {"text": text}


def _with_dates_settled(
    records: Numbered,
    convert: Callable[[Any], list[Outcome]],
    converter: Converter,
    name: str,
    max_waiting_rows: int,
) -> Numbered:
    """From a date such as 03/04/2024 on, holds records back until one such as 13/04/2024 settles it."""
    held: list[tuple[int, Any]] = []
    ambiguity = ""
    for line, record in records:
        try:
            outcomes = convert(record)
            if not held:
                yield line, outcomes
                continue
        except AmbiguousDateError as error:
            ambiguity = ambiguity or f"{name}, line {line}: {error}"
        held.append((line, record))
        if converter.times.order:
            yield from ((line, convert(record)) for line, record in held)
            held.clear()
        elif len(held) > max_waiting_rows:
            break
    if held:
        raise InputError(f"{ambiguity}. Give --date-order dmy (day first) or --date-order mdy (month first).")
