"""Shows users' text in a terminal as text: no escape sequence or markup in it takes effect."""

import re
import sys
from collections.abc import Iterable, Sequence

import orjson
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]+")
_PIPED_WIDTH = 160


def printable(text: str) -> str:
    return _CONTROLS.sub(" ", text)


def note(message: str) -> None:
    """Tells the user something on standard error, which keeps standard output for results."""
    print(printable(message), file=sys.stderr, flush=True)


def table(columns: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None) -> Table:
    """Numbers are set flush right."""
    cells = list(rows)
    result = Table(title=title and Text(printable(title)), title_justify="left", box=box.SIMPLE_HEAD)
    for index, column in enumerate(columns):
        numeric = bool(cells) and isinstance(cells[0][index], int | float)
        result.add_column(column, justify="right" if numeric else "left", overflow="fold")
    for row in cells:
        result.add_row(*(Text(_cell(value)) for value in row))
    return result


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None) -> None:
    Console(width=None if sys.stdout.isatty() else _PIPED_WIDTH).print(table(columns, rows, title))


def print_json(value: object) -> None:
    """One line of JSON; dataclasses and numpy values are accepted."""
    options = orjson.OPT_APPEND_NEWLINE | orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_UTC_Z
    sys.stdout.buffer.write(orjson.dumps(value, option=options))


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:,.6g}"
    return f"{value:,}" if isinstance(value, int) else printable(str(value))
