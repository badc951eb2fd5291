"""Finds one file's format, and gives its records and the function that makes posts of them."""

import re
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, TypeAlias

from hubbub.formats.columns import Columns
from hubbub.formats.decoding import LINE_TOO_LONG, SAMPLE_SIZE, Warn, peek
from hubbub.formats.feeds import MAX_FEED_BYTES, feed_posts, looks_like_feed
from hubbub.formats.json_values import Broken, json_values, looks_like_json
from hubbub.formats.layouts.documents import DocumentReader
from hubbub.formats.layouts.sample import SAMPLE_ROWS
from hubbub.formats.layouts.time_columns import year_comes_first
from hubbub.formats.records import NOTICE_FORM, Converter, Outcome
from hubbub.formats.server_events import looks_like_events, saved_events
from hubbub.formats.values import Record
from hubbub_schemas.errors import InputError
from hubbub_schemas.file_settings import FileSettings
from hubbub_workers.files.choosing import UnreadableError
from hubbub_workers.files.documents import Document
from hubbub_workers.files.records.channel_ids import ChannelIds
from hubbub_workers.files.records.chat_logs import chat_messages, looks_like_chat
from hubbub_workers.files.records.post_tables import find_post_table
from hubbub_workers.files.records.summary import describe_columns, guess_warnings
from hubbub_workers.files.unpacking import Member, Unpacker

Numbered: TypeAlias = Iterator[tuple[int, Any]]

_IDS_ALONE = re.compile(r"(\d{15,20}\n+){2,}+\d*")
_TABLE_NAMES = {",": "CSV", "\t": "TSV", ";": "CSV with semicolons", "|": "CSV with bars"}


class PostRecords:
    """`records` are numbered by line, row or item, as `unit` says. `convert` gives the outcomes of one."""

    def __init__(
        self,
        member: Member,
        unpacker: Unpacker,
        settings: FileSettings,
        converter: Converter,
        ids: ChannelIds,
        warn: Warn,
    ) -> None:
        self.name, self.is_one_of_many = member.name, member.is_one_of_many
        self.unit = "row" if member.origin else "line"
        self.convert: Callable[[Any], list[Outcome]] = self._convert_fields
        self._settings, self._converter, self._ids, self._warn = settings, converter, ids, warn
        self._form: str = member.origin or "JSON"
        self._columns: Columns | None = None
        self._json: DocumentReader | None = None
        # A user who names the ids, or says that there are no channels, has the ids taken as they are.
        channel = (settings.channel_column or "").lower()
        self._keeps_ids = channel == "none" or (bool(settings.id_column) and not channel)
        start, member.chunks = peek(member.chunks, b"", SAMPLE_SIZE)
        if settings.input_format in (None, "json") and looks_like_feed(start):
            self.records = self._feed(member)
        else:
            self.records = self._text(Document(member, unpacker, settings.encoding, warn))

    def layout(self) -> str:
        """The layout in words, as far as the file has been read."""
        columns = self._json.columns if self._json else self._columns
        forms = sorted(self._json.forms - {NOTICE_FORM}) if self._json else []
        if columns and (not forms or "text" in columns.choice):
            return " and ".join([*forms, describe_columns(self._form, columns)])
        return f"{' and '.join(forms)}; its usual fields for text, time and author" if forms else self._form

    def _feed(self, member: Member) -> Numbered:
        self._form, self.unit = "a news feed; text from titles, time and author from each item", "item"
        self.convert = lambda outcome: [outcome]
        data, _ = peek(filter(None, member.chunks), b"", MAX_FEED_BYTES + 1)
        stream, encoding = self._settings.stream, self._settings.encoding
        try:
            return enumerate(
                feed_posts(
                    data, stream=stream, encoding=encoding, times=self._converter.times, by_writer=True
                ),
                1,
            )
        except InputError as error:
            raise UnreadableError(f"{self.name}: {error}.") from None

    def _text(self, document: Document) -> Numbered:
        form = self._settings.input_format
        if form in (None, "json") and looks_like_events(document.head):
            self._form, self.convert = "Mastodon's server-sent events", self._converter.convert
            return saved_events(document.lines())
        if (
            document.origin == "Parquet"
            or form == "json"
            or (form is None and looks_like_json(document.head))
        ):
            return self._json_values(document)
        if form != "text" and document.head.strip():
            document.refuse_markup()
            if form is None and looks_like_chat(document.sample()):
                self._form = "a chat log; time, author and text from each message's line"
                return chat_messages(document.lines())
            if table := find_post_table(document, self._settings, self._warn):
                self._form = document.origin or _TABLE_NAMES[table.header.delimiter]
                self._columns = table.columns
                self._review_columns(table.columns)
                return table.rows()
            if _IDS_ALONE.fullmatch(document.head):
                raise UnreadableError(f"{self.name} holds ids and no text. Fetch the posts themselves first.")
            self._warn(f"{self.name} was read as plain text, one post a line; --input-format says otherwise.")
        self._form = "plain text, a post a line; no author"
        return _plain_lines(document)

    def _json_values(self, document: Document) -> Numbered:
        self._json = reader = DocumentReader(self._converter, self._settings, self._finish)
        self.convert = reader.convert
        values = json_values(document.head, document.chunks, in_parts=True)
        # More of a live input may be long in coming, so its sample ends with the last object that has come.
        starts = [number for number, line in enumerate(document.head.split("\n")[:-1], 1) if line[:1] == "{"]
        last_line = starts[-1] if document.is_live and starts else None
        held: list[tuple[int, object]] = []

        def first_values() -> Iterator[object]:
            for line, value in values:
                held.append((line, value))
                yield value
                if (last_line and line >= last_line) or len(held) >= 50 * SAMPLE_ROWS:
                    return

        reader.study(first_values())
        if (
            reader.columns
            and self.is_one_of_many
            and not reader.forms
            and "text" not in reader.columns.choice
        ):
            raise UnreadableError(f"{self.name} has no field like a post's text; --text-column names one.")
        if reader.columns:
            self._review_columns(reader.columns)
        return chain(held, values)

    def _review_columns(self, columns: Columns) -> None:
        """Warns of the guesses behind the columns, and settles whether dates have the year first."""
        for warning in guess_warnings(columns, self._converter.chosen):
            self._warn(f"{self.name}: {warning}.")
        if self._converter.times.order or not columns.sample or "time" not in columns.choice:
            return
        is_year_first = year_comes_first(columns.sample.texts(columns.choice["time"][0]))
        if is_year_first is not False and columns.known and columns.known.date_order:
            self._converter.times.order = columns.known.date_order
        elif is_year_first:
            self._converter.times.order = "ymd"
            self._warn(f"{self.name}: dates were read year first; --date-order dmy or mdy says otherwise.")
        elif is_year_first is None:
            self._warn(f"{self.name}: dates were read with the year last; --date-order ymd says otherwise.")

    def _convert_fields(self, fields: Any) -> list[Outcome]:
        if type(fields) is not dict:
            return [fields]
        return [self._finish(fields.copy(), self._columns)]

    def _finish(self, fields: Record, columns: Columns | None) -> Outcome:
        if columns and "id" in fields and not self._keeps_ids:
            are_by_channel = self._settings.channel_column or (
                columns.known and columns.known.has_ids_by_channel
            )
            self._ids.separate(fields, always=bool(are_by_channel))
        return self._converter.post(fields)


def _plain_lines(document: Document) -> Numbered:
    for number, line in enumerate(document.lines(), 1):
        if line is None:
            yield number, Broken(f"the line is {LINE_TOO_LONG}")
        elif text := line.strip():
            yield number, {"text": text}
