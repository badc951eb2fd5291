"""Splits lines into cells, and finds what separates them."""

import csv
import re
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from hubbub_workers.formats.decoding import LINE_TOO_LONG

SPACES = " "
# Among equals the earlier wins: a file with semicolons may have decimal commas in every row.
DELIMITERS = ("\t", ";", ",", "|")
MAX_TITLE_ROWS = 20
_MAX_ROW_LINES = 500
_SPACED_CELL = re.compile(r'"([^"]*)"(?!\S)|(\S+)')


class Cells(NamedTuple):
    """A row. One that could not be split has no cells, and says why."""

    line: int
    cells: list[str]
    problem: str | None = None


class Header(NamedTuple):
    delimiter: str
    line: int
    cells: list[str]


def split_rows(lines: Iterable[str | None], delimiter: str, first_line: int = 1) -> Iterator[Cells]:
    """The rows that are not empty. A broken quote spoils its own line and no other."""
    source = _Lines(enumerate(lines, first_line))
    for number, line in source:
        if line is None:
            yield Cells(number, [], f"the line is {LINE_TOO_LONG}")
            continue
        cells: list[str] | None
        if '"' not in line:
            cells = line.split(None if delimiter == SPACES else delimiter)
        elif delimiter == SPACES:
            cells = [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
        else:
            cells = _quoted_row(line, source, delimiter) or _badly_quoted_row(line, delimiter)
        if cells is None:
            yield Cells(number, [], "a quote is opened and never closed")
        elif any(map(str.strip, cells)):
            yield Cells(number, cells)


def agreement(sample: Sequence[str], delimiter: str) -> float:
    """The share of rows that have the commonest number of cells, not counting rows of one cell."""
    widths = Counter(len(row.cells) for row in split_rows(sample, delimiter))
    return max((count for width, count in widths.items() if width > 1), default=0) / (widths.total() or 1)


def find_header(
    sample: Sequence[str], score: Callable[[list[str]], float], delimiters: Sequence[str] = DELIMITERS
) -> Header | None:
    """The row near the top that scores highest as a header, above zero. What is over it is a title."""
    best, best_score = None, 0.0
    for delimiter in delimiters:
        for row in split_rows(sample[: 2 * MAX_TITLE_ROWS], delimiter):
            if row.cells and (row_score := score(row.cells)) > best_score:
                best, best_score = Header(delimiter, row.line, row.cells), row_score
    return best


class _Lines:
    """Numbered lines that can be put back."""

    def __init__(self, lines: Iterator[tuple[int, str | None]]) -> None:
        self._lines = lines
        self.put_back: deque[tuple[int, str | None]] = deque()

    def __iter__(self) -> Iterator[tuple[int, str | None]]:
        return self

    def __next__(self) -> tuple[int, str | None]:
        return self.put_back.popleft() if self.put_back else next(self._lines)


def _quoted_row(line: str, source: _Lines, delimiter: str) -> list[str] | None:
    """The row that starts on this line, taking further lines only if it is well formed."""
    taken = []

    def row_lines() -> Iterator[str]:
        yield line + "\n"
        for number, following in source:
            taken.append((number, following))
            if following is None or len(taken) > _MAX_ROW_LINES:
                return
            yield following + "\n"

    try:
        return next(csv.reader(row_lines(), delimiter=delimiter, strict=True, skipinitialspace=True))
    except csv.Error:
        source.put_back.extendleft(reversed(taken))
        return None


def _badly_quoted_row(line: str, delimiter: str) -> list[str] | None:
    if delimiter == "\t":
        # Most programs write tab-separated text with no quoting at all.
        return line.split(delimiter)
    if line.count('"') % 2 and '\\"' not in line:
        return None
    try:
        escape = "\\" if '\\"' in line else None
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, escapechar=escape))
    except csv.Error:
        return line.split(delimiter)
