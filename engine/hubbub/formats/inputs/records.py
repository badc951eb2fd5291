"""Makes posts of the records of one input, once its columns are known."""

from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from typing import Any, TypeAlias

from hubbub.formats.columns import Columns
from hubbub.formats.decoding import Warn
from hubbub.formats.inputs.channel_ids import ChannelIds
from hubbub.formats.inputs.summary import describe_columns, guess_warnings
from hubbub.formats.layouts.documents import DocumentReader
from hubbub.formats.layouts.time_columns import year_comes_first
from hubbub.formats.records import NOTICE_FORM, Converter, Outcome
from hubbub.formats.times import AmbiguousDateError
from hubbub.formats.values import Record
from hubbub_schemas.errors import InputError
from hubbub_schemas.file_settings import FileSettings

Numbered: TypeAlias = Iterator[tuple[int, Any]]

# The time of all the posts of an input that has no times.
UNDATED = datetime(2000, 1, 1, tzinfo=UTC)


class InputRecords:
    """`records` are numbered by line, row or item, as `unit` says. `convert` gives the outcomes of one."""

    records: Numbered

    def __init__(
        self, name: str, settings: FileSettings, converter: Converter, ids: ChannelIds, warn: Warn
    ) -> None:
        self.name, self.unit = name, "row"
        self.convert: Callable[[Any], list[Outcome]] = self._convert_fields
        self.ids = ids
        self._settings, self._converter, self._warn = settings, converter, warn
        self._form = "JSON"
        self._columns: Columns | None = None
        self._json: DocumentReader | None = None
        # Ids stay as they are if the user names an id column but no channel, or says there are no channels.
        channel = (settings.channel_column or "").lower()
        self._keeps_ids = channel == "none" or (bool(settings.id_column) and not channel)

    def layout(self) -> str:
        """The layout in words, as far as the file has been read."""
        columns = self._json.columns if self._json else self._columns
        forms = sorted(self._json.forms - {NOTICE_FORM}) if self._json else []
        if columns and (not forms or "text" in columns.choice):
            return " and ".join([*forms, describe_columns(self._form, columns)])
        return f"{' and '.join(forms)}; its usual fields for text, time and author" if forms else self._form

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
            self.ids.separate(fields, always=bool(are_by_channel))
        return self._converter.post(fields)


def with_dates_settled(file: InputRecords, converter: Converter, max_waiting_rows: int) -> Numbered:
    """Each record's outcomes. After a date like 03/04/2024, they wait until 13/04/2024 shows the order."""
    held: list[tuple[int, Any]] = []
    ambiguity, convert, changed_ids = "", file.convert, 0
    for line, record in file.records:
        if not held:
            changed_ids = file.ids.count
        try:
            outcomes = convert(record)
            if not held:
                yield line, outcomes
                continue
        except AmbiguousDateError as error:
            ambiguity = ambiguity or f"{file.name}, {file.unit} {line}: {error}"
        held.append((line, record))
        if converter.times.order:
            # The held records are converted a second time, which would count their changed ids twice.
            file.ids.count = changed_ids
            yield from ((line, convert(record)) for line, record in held)
            held.clear()
        elif len(held) > max_waiting_rows:
            break
    if held:
        raise InputError(f"{ambiguity}. Give --date-order dmy (day first) or --date-order mdy (month first).")
