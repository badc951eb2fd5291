"""Posts in CSV and other delimited text: finds the header, if any, and gives each row's fields."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from statistics import fmean
from typing import NamedTuple

from hubbub.formats.columns import Columns, chosen_columns
from hubbub.formats.decoding import Warn
from hubbub.formats.json_values import Broken
from hubbub.formats.layouts.names import (
    CONTAINS_WORD,
    ENDS_WITH_NAME,
    KNOWN_KEYS,
    TEXT_FIELDS,
    UNNAMED,
    column_key,
    name_of,
)
from hubbub.formats.layouts.sample import MIN_AGREEMENT, SAMPLE_ROWS
from hubbub.formats.records import NO_TEXT
from hubbub.formats.times import AmbiguousDateError, TimeReader
from hubbub.formats.values import Record
from hubbub_schemas.file_settings import FileSettings
from hubbub_workers.files.choosing import UnreadableError
from hubbub_workers.files.delimited import (
    DELIMITERS,
    Cells,
    Header,
    agreement,
    best_delimiter,
    find_header,
    split_rows,
)
from hubbub_workers.files.documents import Document
from hubbub_workers.files.numbers import is_number

_LABEL = re.compile(r"[^\W\d][\w.()/-]*( [\w.()/-]+){0,2}|")
_ID = re.compile(r"\d+|\d[.,]\d+[eE]\+\d+")


class PostTable(NamedTuple):
    """`header.line` is 0 for a table without one."""

    header: Header
    columns: Columns
    cells: Iterator[Cells]

    def rows(self) -> Iterator[tuple[int, Record | Broken | None]]:
        """None stands for a notice."""
        delimiter, _, names = self.header
        width, text_at = len(names), self.columns.choice["text"][0]
        is_padded = names[text_at].startswith(" ")
        for line, cells, problem in self.cells:
            if len(cells) > width and text_at == width - 1:
                # Nothing follows the text, so the extra separators were part of it.
                cells[text_at:] = [delimiter.join(cells[text_at:]).rstrip(delimiter)]
            if problem:
                yield line, Broken(problem)
            elif len(cells) > width and any(map(str.strip, cells[width:])):
                yield (
                    line,
                    Broken(f"{len(cells)} cells under {width} columns; quote text that holds {delimiter!r}"),
                )
            elif cells != names:
                if len(cells) < width:
                    cells += [""] * (width - len(cells))
                fields = self.columns.fields([cell.strip() for cell in cells] if is_padded else cells)
                is_empty = fields is not None and not (fields["text"] or "").strip()
                yield line, Broken(NO_TEXT) if is_empty else fields


def find_post_table(document: Document, settings: FileSettings, warn: Warn) -> PostTable | None:
    """None if the document is not a table."""
    chosen = chosen_columns(settings)
    sample = document.sample()
    delimiters = ("\t",) if document.origin else DELIMITERS
    header = find_header(sample, lambda cells: _header_score(cells, chosen), delimiters)
    if header and not _is_confirmed_header(header, sample):
        header = None
    if header is None:
        delimiter = best_delimiter(sample)
        rows = [row for row in split_rows(sample, delimiter) if len(row.cells) > 1]
        if rows and agreement(sample, delimiter) >= MIN_AGREEMENT:
            if all(map(_LABEL.fullmatch, rows[0].cells)) and (len(rows) > 1 or chosen):
                header = Header(delimiter, rows[0].line, rows[0].cells)
            elif guessed := _guess_columns([row.cells for row in rows], chosen):
                header, chosen = Header(delimiter, 0, [""] * len(rows[0].cells)), guessed
                listed = ", ".join(f"--{field}-column {name}" for field, name in guessed.items())
                warn(f"{document.name} has no header, and was read as with {listed}.")
    if header is None:
        if settings.input_format == "table" or document.origin or "text" in chosen:
            raise UnreadableError(f"{document.name} has no header that names its text column. Add one.")
        return None
    cells = split_rows(document.lines(header.line), header.delimiter, header.line + 1)
    if document.is_live:
        # A live input may pause, so only the rows that have arrived are sampled.
        first = list(split_rows(sample[header.line :], header.delimiter))[:SAMPLE_ROWS]
    else:
        first = list(islice(cells, SAMPLE_ROWS))
        cells = chain(first, cells)
    filled = [row.cells for row in first if row.cells and row.cells != header.cells]
    columns = Columns(header.cells, chosen, filled or [[]], keep_markup=settings.keep_markup)
    _require_columns(document.name, header, columns)
    return PostTable(header, columns, cells)


def _header_score(cells: list[str], chosen: Mapping[str, str]) -> float:
    keys = {column_key(cell) for cell in cells if len(cell) <= 60}
    score = len(keys & KNOWN_KEYS) + 2 * len(keys & {column_key(name) for name in chosen.values()})
    names = [name_of(cell) for cell in cells if len(cell) <= 60 and cell.count(" ") < 4]
    ranks = [min(name.ranks.get(field, UNNAMED) for field in TEXT_FIELDS) for name in names]
    has_text = any(rank < ENDS_WITH_NAME for rank in ranks)
    if not chosen.get("text", "1").isdecimal():
        has_text = column_key(chosen["text"]) in keys
    if has_text or score > 1:
        return score + has_text / 2
    has_time = any(name.ranks.get("time", UNNAMED) < CONTAINS_WORD for name in names)
    return 1 if has_time and any(rank < CONTAINS_WORD for rank in ranks) and len(names) == len(cells) else 0


def _is_confirmed_header(header: Header, sample: list[str]) -> bool:
    """Whether the row is a header, and not a line of plain text that happens to hold a column's name."""
    if len(header.cells) == 1:
        return header.line <= 4 and not any(line.strip() for line in sample[: header.line - 1][1:])
    labels = [cell.strip() for cell in header.cells if cell.strip()]
    if all(column_key(label) in KNOWN_KEYS for label in labels):
        return True
    return agreement(sample[header.line - 1 :], header.delimiter) >= 0.5 and (
        header.line == 1 or all(len(label) <= 60 for label in labels)
    )


def _require_columns(name: str, header: Header, columns: Columns) -> None:
    listed = (
        ", ".join(cell.strip() for cell in header.cells if cell.strip())[:400] or f"1 to {len(header.cells)}"
    )
    for field, column in columns.absent.items():
        raise UnreadableError(f"{name} has no column {column!r}. Give --{field}-column one of: {listed}.")
    if "text" not in columns.choice:
        raise UnreadableError(
            f"{name} has no column named like a post's text. Give --text-column one of: {listed}."
        )


def _guess_columns(rows: list[list[str]], chosen: Mapping[str, str]) -> dict[str, str] | None:
    """Column numbers by field. Prose has commas too, so a table must show a column of times or ids."""
    columns = list(zip(*(row for row in rows if len(row) == len(rows[0])), strict=True))
    guessed: dict[str, str] = {}
    prose: dict[int, float] = {}
    has_dates = any(map(_holds_dates, columns))
    for number, cells in enumerate(columns, 1):
        # Ten digits may be a time or an id. Beside a column of dates they are an id.
        if _holds_dates(cells) or (not has_dates and fmean(map(_is_time, cells)) >= MIN_AGREEMENT):
            guessed.setdefault("time", str(number))
        elif all(map(_ID.fullmatch, cells)):
            if len(set(cells)) == len(cells) > 2:
                guessed.setdefault("id", str(number))
        else:
            prose[number] = fmean(map(len, cells))
    if not chosen.get("text", "").isdecimal() and (len(prose) == len(columns) or not prose):
        return None
    return {"text": str(max(prose, key=prose.__getitem__, default=1)), **guessed, **chosen}


def _holds_dates(cells: Sequence[str]) -> bool:
    return fmean(not is_number(cell) and _is_time(cell) for cell in cells) >= MIN_AGREEMENT


def _is_time(cell: str) -> bool:
    if cell.isdigit() and len(cell) not in (10, 13):
        return False
    try:
        return 2000 <= TimeReader().read(cell).year <= 2035
    except AmbiguousDateError:
        return True
    except ValueError:
        return False
