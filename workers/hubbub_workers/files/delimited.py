"""Splits lines into cells, and finds what separates them."""

import csv
import re
import unicodedata
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from hubbub.formats.decoding import LINE_TOO_LONG

SPACES = " "
# In a tie the earlier delimiter wins, since a file with semicolons may have decimal commas in every row.
DELIMITERS = ("\t", ";", ",", "|")
MAX_TITLE_ROWS = 20
_MAX_ROW_LINES = 500
_SPACED_CELL = re.compile(r'"([^"]*)"(?!\S)|(\S+)')

_Line: TypeAlias = tuple[int, str | None]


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
    source = enumerate(lines, first_line)
    put_back: deque[_Line] = deque()
    while entry := put_back.popleft() if put_back else next(source, None):
        number, line = entry
        if line is None:
            yield Cells(number, [], f"the line is {LINE_TOO_LONG}")
            continue
        cells: list[str] | None
        if '"' not in line:
            cells = line.split(None if delimiter == SPACES else delimiter)
        elif delimiter == SPACES:
            cells = [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
        else:
            cells = _quoted_row(line, delimiter, source, put_back) or _badly_quoted_row(line, delimiter)
        if cells is None:
            yield Cells(number, [], "a quote is opened and never closed")
        elif any(map(str.strip, cells)):
            yield Cells(number, cells)


def agreement(sample: Sequence[str], delimiter: str) -> float:
    """The share of rows that have the commonest number of cells, not counting rows of one cell."""
    widths = Counter(len(row.cells) for row in split_rows(sample, delimiter))
    return max((count for width, count in widths.items() if width > 1), default=0) / (widths.total() or 1)


def best_delimiter(sample: Sequence[str]) -> str:
    """The one that the rows agree on most, or else that stands most often between quotes."""
    text = "\n".join(sample)
    return max(DELIMITERS, key=lambda delimiter: (agreement(sample, delimiter), text.count(f'"{delimiter}"')))


def likeliest_delimiter(sample: list[str]) -> str:
    """Spaces separate cells only if nothing else does, since names may hold them."""
    best = best_delimiter(sample)
    share = agreement(sample, best)
    return best if share >= 0.5 or (share and share >= agreement(sample, SPACES)) else SPACES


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


def node_name(cell: str) -> str:
    """Accents are composed, so that a name is the same in files from different systems."""
    return unicodedata.normalize("NFC", cell.strip())


def _quoted_row(
    line: str, delimiter: str, source: Iterator[_Line], put_back: deque[_Line]
) -> list[str] | None:
    """The row that starts on this line, taking further lines only if it is well formed."""
    taken = []

    def row_lines() -> Iterator[str]:
        yield line + "\n"
        while entry := put_back.popleft() if put_back else next(source, None):
            taken.append(entry)
            following = entry[1]
            if following is None or len(taken) > _MAX_ROW_LINES:
                return
            yield following + "\n"

    try:
        return next(csv.reader(row_lines(), delimiter=delimiter, strict=True, skipinitialspace=True))
    except csv.Error:
        put_back.extendleft(reversed(taken))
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
