"""Tables with a header, such as the node values that `hubbub graph` reads."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from hubbub_schemas.errors import InputError
from hubbub_workers.files.delimited import SPACES, Cells, Header, likeliest_delimiter, node_name, split_rows
from hubbub_workers.files.documents import Document, open_document
from hubbub_workers.files.numbers import decimal_mark, is_number, parse_number

_REMARK = re.compile(r"#(\s|$)|sep=.$")


class Row:
    """One row of a table. `line` counts from 1."""

    __slots__ = ("_cells", "_table", "line")

    def __init__(self, table: "Table", line: int, cells: list[str]) -> None:
        self._table, self.line, self._cells = table, line, cells

    def text(self, column: str) -> str:
        text = self._cell(column)
        if not text:
            raise self._table._error(self.line, f"{column} is missing; fill it in or remove the row")
        return node_name(text)

    def number(self, column: str) -> float:
        """A finite number."""
        cell = self._cell(column)
        try:
            return parse_number(cell, self._table._decimal_mark)
        except ValueError as error:
            raise self._table._error(self.line, f"{column} {error}") from None

    def _cell(self, column: str) -> str:
        if column not in self._table._positions:
            self._table.require(column)
        position = self._table._positions[column]
        return self._cells[position].strip() if position < len(self._cells) else ""


class Table:
    """Rows are read as they are iterated over, once. `columns` are in lower case, with `_` for spaces."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._header = _header_of(document)
        rows = split_rows(document.sample()[self._header.line :], self._header.delimiter)
        self._decimal_mark = decimal_mark(
            (cell for row in rows for cell in row.cells), self._header.delimiter
        )
        names = _column_names(self._header.cells)
        self.columns = [name for name in names if name]
        self._positions = {name: names.index(name) for name in self.columns}
        if len(self._positions) < len(self.columns):
            repeated = Counter(self.columns).most_common(1)[0][0]
            raise self._error(self._header.line, f"two columns are named {repeated}; rename one")

    def require(self, *columns: str) -> None:
        if missing := [column for column in columns if column not in self._positions]:
            raise self._error(
                self._header.line,
                f"the header has no column {' or '.join(missing)}, only {', '.join(self.columns)[:200]}; "
                f"it needs {', '.join(columns)}",
            )

    def __iter__(self) -> Iterator[Row]:
        delimiter, header_line, header = self._header
        width = len(header)
        for line, cells, problem in split_rows(self._document.lines(header_line), delimiter, header_line + 1):
            if problem:
                raise self._error(line, problem)
            if cells == header or (len(cells) != width and _REMARK.match(delimiter.join(cells))):
                continue
            if any(map(str.strip, cells[width:])):
                raise self._error(
                    line, f"{len(cells)} cells under {width} columns; quote a cell that holds {delimiter!r}"
                )
            yield Row(self, line, cells)

    def _error(self, line: int, problem: str) -> InputError:
        return InputError(f"{self._document.name}, line {line}: {problem}.")


def read_table(path: Path | str, *, encoding: str | None = None) -> Table:
    """Opens a CSV, TSV or space-separated file that has a header, compressed or not."""
    return Table(open_document(path, encoding))


def _column_names(cells: list[str]) -> list[str]:
    return [re.sub(r"[\s-]+", "_", cell.strip("# \t\u00a0").lower()) for cell in cells]


def _header_of(document: Document) -> Header:
    """The first row that has names over most of the columns. What is over it is a title."""
    sample = ["" if _REMARK.match(line) else line for line in document.sample()]
    delimiter = likeliest_delimiter(sample)
    rows = list(split_rows(sample, delimiter))
    if not rows:
        raise InputError(f"{document.name} is empty. It needs a header, and a row for each entry.")
    width = Counter(len(row.cells) for row in reversed(rows)).most_common(1)[0][0]
    for row, following in pairwise(rows):
        is_prose = delimiter == SPACES and len(row.cells) > width
        is_group_heading = _filled(row) < _filled(following) and not any(map(is_number, following.cells))
        if _filled(row) > width / 2 and not is_prose and not (is_group_heading and row.cells[0]):
            return Header(delimiter, row.line, row.cells)
    return Header(delimiter, rows[0].line, rows[0].cells)


def _filled(row: Cells) -> int:
    return sum(1 for cell in row.cells if cell.strip())
