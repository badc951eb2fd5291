"""Reads the posts of a data frame or of a list, as those of a file are read."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import islice, pairwise
from typing import Any, NamedTuple

from hubbub.formats.columns import Columns
from hubbub.formats.decoding import Warn
from hubbub.formats.inputs.channel_ids import ChannelIds
from hubbub.formats.inputs.made_up_ids import IdMaker
from hubbub.formats.inputs.python_values import Row
from hubbub.formats.inputs.records import InputRecords, with_dates_settled
from hubbub.formats.inputs.summary import Summary
from hubbub.formats.json_values import Broken
from hubbub.formats.languages import LanguageRouter
from hubbub.formats.layouts.documents import DocumentReader
from hubbub.formats.layouts.sample import SAMPLE_ROWS
from hubbub.formats.records import NO_TEXT, Converter, Outcome
from hubbub.formats.values import Record
from hubbub_schemas.errors import InputError
from hubbub_schemas.file_settings import FileSettings
from hubbub_schemas.posts import Deletion, Post, Rejection

_NAME = "The input"
_FLAG = re.compile(r"(?<=[ (])--([a-z]+(?:-[a-z]+)+)(?: (none|dmy|mdy|ymd)\b)?")


class RowItem(NamedTuple):
    row: int
    item: Post | Deletion


class RowPosts:
    """`items` are oldest first, each with its row's position. If no post has a time, all get `undated`."""

    def __init__(self, rows: list[Row], settings: FileSettings, undated: datetime | None) -> None:
        self.row_count = len(rows)
        self.items: list[RowItem] = []
        self.rejected: list[Rejection] = []
        self.notes: list[str] = []
        if rows:
            self._read(rows, settings)
            self._sort(undated)

    def _read(self, rows: list[Row], settings: FileSettings) -> None:
        converter, router, ids = Converter(settings), LanguageRouter(settings), IdMaker()
        records = _RowRecords(rows, settings, converter, self._note)
        skipped = 0
        for index, (row, outcome) in enumerate(_outcomes(records, converter, len(rows))):
            if outcome is None:
                skipped += 1
            elif isinstance(outcome, Broken):
                self.rejected.append(rejection_of(row, outcome.reason))
            else:
                if isinstance(outcome, Post) and not outcome.id:
                    outcome.id = ids.id_for(outcome, index)
                self.items += (
                    RowItem(row, item) for item in router.route([outcome]) if not isinstance(item, Rejection)
                )
        summary = Summary(settings.time_zone)
        times = [item.time for _, item in self.items if isinstance(item, Post) and item.time]
        summary.add(_NAME, records.layout(), converter.times.has_assumed_zone, times)
        self.notes[:0] = map(_flags_as_keywords, summary.lines())
        if skipped:
            self._note(f"Rows that were skipped as notices, or as deleted or empty posts: {skipped:,}.")
        if router.filtered:
            self._note(f"Posts in other languages, or in none, that were left out: {router.filtered:,}.")

    def _sort(self, undated: datetime | None) -> None:
        """The order is that which `in_time_order` gives to the posts of a file."""
        keys, time = [], 0.0
        for _, item in self.items:
            if isinstance(item, Post) and item.time:
                time = item.time.timestamp()
            tie = item.id.encode("unicode_escape")
            keys.append((time, isinstance(item, Deletion), len(tie), tie))
        if any(earlier[0] > later[0] for earlier, later in pairwise(keys)):
            self.items = [
                each for _, each in sorted(zip(keys, self.items, strict=True), key=lambda pair: pair[0])
            ]
        posts = [item for _, item in self.items if isinstance(item, Post)]
        first, untimed = next((post.time for post in posts if post.time), None), 0
        latest = first or undated
        for post in posts:
            untimed += post.time is None
            latest = post.time = post.time or latest
        if untimed and first:
            self._note(f"Rows that have no time, and took that of the row before: {untimed:,}.")
        elif untimed:
            self._note("With no times, the posts count as one moment. --time-column names a column of times.")

    def _note(self, message: str) -> None:
        self.notes.append(_flags_as_keywords(message))


class _RowRecords(InputRecords):
    """Flat rows with the same keys are read as CSV is, and all others as JSON lines are."""

    def __init__(self, rows: list[Row], settings: FileSettings, converter: Converter, warn: Warn) -> None:
        super().__init__(_NAME, settings, converter, ChannelIds(), warn)
        self.records, self.convert = enumerate(rows), self._convert_row
        self._form = "posts"
        if not (dicts := [row for row in rows if isinstance(row, dict)]):
            return
        if _is_table(dicts):
            self._form, self._columns = "a table", self._table_columns(dicts)
            _restore_parent_ids(dicts, self._columns)
        else:
            self._form, self._json = "dicts", DocumentReader(converter, settings, self._finish)
            self._json.learn_layout(map(_without_nulls, dicts))
        if columns := self._json.columns if self._json else self._columns:
            if not (self._json and self._json.forms):
                _require_columns(columns)
            self._review_columns(columns)

    def _table_columns(self, rows: list[Record]) -> Columns:
        names, chosen = list(rows[0]), self._converter.chosen
        if len(names) == 1:
            chosen = {"text": names[0]} | chosen
        # Rows with nothing in them would hide what the columns hold.
        filled = (cells for row in rows if any(cells := _cells(row, names)))
        sample = list(islice(filled, SAMPLE_ROWS)) or [[]]
        return Columns(names, chosen, sample, keep_markup=self._settings.keep_markup)

    def _convert_row(self, row: Any) -> list[Outcome]:
        if not isinstance(row, dict):
            return [row.model_copy()]
        if self._json:
            return self._json.convert(_without_nulls(row))
        fields = self._columns.fields(_cells(row, self._columns.names)) if self._columns else None
        if fields is not None and not str(fields["text"] or "").strip():
            return [Broken(NO_TEXT)]
        return self._convert_fields(fields)


def rejection_of(row: int, reason: str) -> Rejection:
    return Rejection(index=row, place=f"row {row}", reason=reason)


def _outcomes(records: InputRecords, converter: Converter, rows: int) -> Iterator[tuple[int, Outcome]]:
    try:
        for row, outcomes in with_dates_settled(records, converter, rows):
            yield from ((row, outcome) for outcome in outcomes)
    except InputError as error:
        raise InputError(_flags_as_keywords(str(error))) from None


def _is_table(rows: list[Record]) -> bool:
    names = rows[0].keys()
    if any(row.keys() != names for row in rows):
        return False
    # Flattening, as pandas.json_normalize does it, joins names with dots and leaves lists as they are.
    is_flattened = any("." in name for name in names)
    return not any(
        type(cell) is dict or (type(cell) is list and not is_flattened and dict in map(type, cell))
        for row in rows
        for cell in row.values()
    )


def _cells(row: Record, names: Sequence[str]) -> list[object]:
    """Numbers are written out, as they would stand in a CSV file."""
    return [str(cell) if type(cell := row[name]) in (int, float) else cell for name in names]


def _restore_parent_ids(rows: list[Record], columns: Columns) -> None:
    """pandas rounds long parent ids to floats if some are missing. Restores them from the ids' column."""
    names = {field: columns.names[positions[0]] for field, positions in columns.choice.items()}
    for name in (names[field] for field in ("reply_to", "repost_of") if field in names and "id" in names):
        if rounded := [row for row in rows if type(row[name]) is float]:
            ids = {str(row[names["id"]]) for row in rows}
            ids_by_float = defaultdict[float, list[str]](list)
            for id_ in filter(str.isdecimal, ids):
                ids_by_float[float(id_)].append(id_)
            for row in rounded:
                if len(candidates := ids_by_float[row[name]]) == 1:
                    row[name] = candidates[0]


def _without_nulls(row: Record) -> Record:
    """A frame gives each row the keys of all the others, which would hide the form that the row is in."""
    return {key: value for key, value in row.items() if value is not None}


def _require_columns(columns: Columns) -> None:
    listed = ", ".join(map(repr, columns.names))[:400]
    for field, name in columns.absent.items():
        raise InputError(f"There is no column {name!r}. Give {field}_column= one of: {listed}.")
    if "text" not in columns.choice:
        raise InputError(f"No column looks like a post's text. Give text_column= one of: {listed}.")


def _flags_as_keywords(message: str) -> str:
    """The readers' advice names flags. Here `--date-order dmy` becomes `date_order='dmy'`."""
    return _FLAG.sub(lambda flag: f"{flag[1].replace('-', '_')}={repr(flag[2]) if flag[2] else ''}", message)
