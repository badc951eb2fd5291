"""Posts in CSV and its kin: finds the header or does without, and gives each row's fields."""

import re
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from hubbub.formats.columns import KNOWN_KEYS, Columns, column_key
from hubbub.formats.decoding import Warn
from hubbub.formats.json_values import Broken
from hubbub.formats.times import AmbiguousDateError, TimeReader
from hubbub.formats.values import Record
from hubbub_workers.files.delimited import Header, agreement, best_delimiter, find_header, split_rows
from hubbub_workers.files.documents import Document, UnreadableError
from hubbub_workers.files.numbers import is_number

_LABEL = re.compile(r"[^\W\d][\w.()/-]*( [\w.()/-]+){0,2}|")
_ID = re.compile(r"\d+|\d[.,]\d+[eE]\+\d+")
_MAX_ROWS = 0.8
_ROWS_TRIED_AS_DATES = 20
_ABOUT_THE_AUTHOR = re.compile(r"user|account|author|profile|join|birth", re.IGNORECASE)


class PostTable(NamedTuple):
    """`header.line` is 0 for a table without one."""

    header: Header
    columns: Columns

    def rows(self, document: Document) -> Iterator[tuple[int, Record | Broken]]:
        delimiter, header_line, names = self.header
        width, text_at = len(names), self.columns.positions["text"]
        is_padded = names[text_at].startswith(" ")
        for line, cells, problem in split_rows(document.lines(header_line), delimiter, header_line + 1):
            if len(cells) > width and text_at == width - 1:
                # Nothing follows the text, so the extra separators were part of it.
                cells[text_at:] = [delimiter.join(cells[text_at:]).rstrip(delimiter)]
            if problem:
                yield line, Broken(problem)
            elif any(map(str.strip, cells[width:])):
                yield (
                    line,
                    Broken(f"{len(cells)} cells under {width} columns; quote text that holds {delimiter!r}"),
                )
            elif text_at >= len(cells) or not cells[text_at].strip():
                yield line, Broken("text: the post has none")
            elif cells != names:
                yield line, self.columns.fields([cell.strip() for cell in cells] if is_padded else cells)


def find_post_table(
    document: Document, chosen: Mapping[str, str], insist: bool, warn: Warn
) -> PostTable | None:
    """None if the document is no table at all."""
    sample = document.sample()
    header = find_header(sample, lambda cells: _header_score(cells, chosen))
    if header and not _is_confirmed_header(header, sample):
        header = None
    if header is None:
        delimiter = best_delimiter(sample)
        rows = [row for row in split_rows(sample, delimiter) if len(row.cells) > 1]
        if rows and agreement(sample, delimiter) >= _MAX_ROWS:
            if all(map(_LABEL.fullmatch, rows[0].cells)) and (len(rows) > 1 or chosen):
                header = Header(delimiter, rows[0].line, rows[0].cells)
            elif guessed := _guess_columns([row.cells for row in rows], chosen):
                header, chosen = Header(delimiter, 0, [""] * len(rows[0].cells)), guessed
                listed = ", ".join(f"--{field}-column {name}" for field, name in guessed.items())
                warn(f"{document.name} has no header, and was read as with {listed}.")
    if header is None:
        if insist or "text" in chosen:
            raise UnreadableError(f"{document.name} has no header that names its text column. Add one.")
        return None
    columns = _columns_of(document.name, header, chosen)
    if "time" not in {*columns.positions, *chosen} and (at := _column_of_dates(header, sample)) is not None:
        columns.positions["time"] = at
        warn(f"{document.name}: times were taken from {header.cells[at]!r}; --time-column names another.")
    return PostTable(header, columns)


def _header_score(cells: list[str], chosen: Mapping[str, str]) -> float:
    keys = {column_key(cell) for cell in cells if len(cell) <= 60}
    score = len(keys & KNOWN_KEYS) + 2 * len(keys & {column_key(name) for name in chosen.values()})
    if not score:
        return 0
    named = {field: name for field, name in chosen.items() if not name.isdecimal()}
    has_text = "text" in Columns(cells, named).positions
    return score + has_text / 2 if has_text or score > 1 else 0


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


def _columns_of(name: str, header: Header, chosen: Mapping[str, str]) -> Columns:
    columns = Columns(header.cells, chosen)
    listed = (
        ", ".join(cell.strip() for cell in header.cells if cell.strip())[:400] or f"1 to {len(header.cells)}"
    )
    for field, column in columns.absent.items():
        raise UnreadableError(f"{name} has no column {column!r}. Give --{field}-column one of: {listed}.")
    if "text" not in columns.positions:
        raise UnreadableError(
            f"{name} has no column named like a post's text. Give --text-column one of: {listed}."
        )
    return columns


def _column_of_dates(header: Header, sample: list[str]) -> int | None:
    """The first column that holds dates, under a name that is not known, unless they are the author's."""
    rows = [row.cells for row in split_rows(sample[header.line :], header.delimiter)]
    whole_rows = [cells for cells in rows if len(cells) == len(header.cells)][:_ROWS_TRIED_AS_DATES]
    for at, cells in enumerate(zip(*whole_rows, strict=True)):
        if _holds_dates(cells) and not _ABOUT_THE_AUTHOR.search(header.cells[at]):
            return at
    return None


def _guess_columns(rows: list[list[str]], chosen: Mapping[str, str]) -> dict[str, str] | None:
    """Column numbers by field. Prose has commas too, so a table must show a column of times or ids."""
    columns = list(zip(*(row for row in rows if len(row) == len(rows[0])), strict=True))
    guessed: dict[str, str] = {}
    prose: dict[int, float] = {}
    has_dates = any(map(_holds_dates, columns))
    for number, cells in enumerate(columns, 1):
        # Ten digits may be a time or an id. Beside a column of dates they are an id.
        if _holds_dates(cells) or (not has_dates and fmean(map(_is_time, cells)) >= _MAX_ROWS):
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
    return fmean(not is_number(cell) and _is_time(cell) for cell in cells) >= _MAX_ROWS


def _is_time(cell: str) -> bool:
    if cell.isdigit() and len(cell) not in (10, 13):
        return False
    try:
        return 2000 <= TimeReader().read(cell).year <= 2035
    except AmbiguousDateError:
        return True
    except ValueError:
        return False
