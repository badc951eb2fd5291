"""Finds one file's format, and gives its records and the function that makes posts of them."""

import re
from collections.abc import Iterator
from itertools import chain

from hubbub.formats.decoding import LINE_TOO_LONG, SAMPLE_SIZE, Warn, peek
from hubbub.formats.feeds import MAX_FEED_BYTES, feed_posts, looks_like_feed
from hubbub.formats.inputs.channel_ids import ChannelIds
from hubbub.formats.inputs.records import InputRecords, Numbered
from hubbub.formats.json_values import Broken, json_values, looks_like_json
from hubbub.formats.layouts.documents import DocumentReader
from hubbub.formats.layouts.sample import SAMPLE_ROWS
from hubbub.formats.records import Converter
from hubbub.formats.server_events import looks_like_events, saved_events
from hubbub_schemas.errors import InputError
from hubbub_schemas.file_settings import FileSettings
from hubbub_workers.files.choosing import UnreadableError
from hubbub_workers.files.documents import Document
from hubbub_workers.files.records.chat_logs import chat_messages, looks_like_chat
from hubbub_workers.files.records.post_tables import find_post_table
from hubbub_workers.files.unpacking import Member, Unpacker

_IDS_ALONE = re.compile(r"(\d{15,20}\n+){2,}+\d*")
_TABLE_NAMES = {",": "CSV", "\t": "TSV", ";": "CSV with semicolons", "|": "CSV with bars"}


class PostRecords(InputRecords):
    def __init__(
        self,
        member: Member,
        unpacker: Unpacker,
        settings: FileSettings,
        converter: Converter,
        ids: ChannelIds,
        warn: Warn,
    ) -> None:
        super().__init__(member.name, settings, converter, ids, warn)
        self.is_one_of_many = member.is_one_of_many
        self.unit = "row" if member.origin else "line"
        self._form = member.origin or "JSON"
        start, member.chunks = peek(member.chunks, b"", SAMPLE_SIZE)
        if settings.input_format in (None, "json") and looks_like_feed(start):
            self.records = self._feed(member)
        else:
            self.records = self._text(Document(member, unpacker, settings.encoding, warn))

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
        # A live input may pause, so its sample ends with the last object that has arrived.
        starts = [number for number, line in enumerate(document.head.split("\n")[:-1], 1) if line[:1] == "{"]
        last_line = starts[-1] if document.is_live and starts else None
        held: list[tuple[int, object]] = []

        def first_values() -> Iterator[object]:
            for line, value in values:
                held.append((line, value))
                yield value
                if (last_line and line >= last_line) or len(held) >= 50 * SAMPLE_ROWS:
                    return

        reader.learn_layout(first_values())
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


def _plain_lines(document: Document) -> Numbered:
    for number, line in enumerate(document.lines(), 1):
        if line is None:
            yield number, Broken(f"the line is {LINE_TOO_LONG}")
        elif text := line.strip():
            yield number, {"text": text}
