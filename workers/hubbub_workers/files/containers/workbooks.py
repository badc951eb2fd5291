"""The sheets of an Excel workbook as CSV, so that they are read as any other table is."""

import codecs
import csv
import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import datetime, time, timedelta
from itertools import islice
from typing import IO, Any

from hubbub_schemas.errors import InputError
from hubbub_workers.files.choosing import UnreadableError

_ROWS_AT_ONCE = 200
_MAX_ROWS = 2**20  # Excel's own limit.


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.namelist()


def sheets_as_csv(
    name: str, file: IO[bytes], check_size: Callable[[int], None]
) -> Iterator[tuple[str, Iterator[tuple[bytes, float]]]]:
    """Each sheet's title, or nothing if it is the only one, and its chunks with the share read so far."""
    # Imported here, since that takes long and most inputs are not workbooks.
    from openpyxl import load_workbook  # type: ignore[import-untyped, unused-ignore]

    with _reading(name):
        check_size(sum(entry.file_size for entry in zipfile.ZipFile(file).infolist()))
        workbook = load_workbook(file, read_only=True, data_only=True, keep_links=False)
    with closing(workbook):
        with _reading(name):
            sheets = [
                each for each in workbook.worksheets if each.sheet_state == "visible" and _has_cells(each)
            ]
        for sheet in sheets:
            yield sheet.title if len(sheets) > 1 else "", _chunks(name, sheet, file)


def _has_cells(sheet: Any) -> bool:
    # Some programs write a wrong size for a sheet, and openpyxl would stop reading there.
    sheet.reset_dimensions()
    return any(any(cell is not None for cell in row) for row in _rows(sheet))


def _rows(sheet: Any) -> Iterator[tuple[object, ...]]:
    return islice(sheet.iter_rows(values_only=True), _MAX_ROWS)


def _chunks(name: str, sheet: Any, file: IO[bytes]) -> Iterator[tuple[bytes, float]]:
    yield codecs.BOM_UTF8, 0
    rows, width, size = _rows(sheet), 0, file.seek(0, io.SEEK_END)
    while True:
        with _reading(name):
            batch = [[_cell(value) for value in row] for row in islice(rows, _ROWS_AT_ONCE)]
        if not batch:
            return
        # A sheet leaves out the empty cells at the end of a row.
        width = width or max(map(len, batch))
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", quoting=csv.QUOTE_ALL, lineterminator="\n")
        writer.writerows(row + [""] * (width - len(row)) for row in batch)
        yield text.getvalue().encode("utf-8", "replace"), file.tell() / size


def _cell(value: object) -> str:
    if isinstance(value, datetime):
        # Excel stores a time as a fraction of a day, which is inexact, so it is rounded to the second.
        rounded = (value + timedelta(milliseconds=500)).replace(microsecond=0)
        return rounded.date().isoformat() if rounded.time() == time() else rounded.isoformat(" ")
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, int) and abs(value) >= 10**15:
        return f"{value:.5E}"  # Excel keeps 15 digits, so this id was rounded.
    return "" if value is None else str(value).replace("_x000D_", "")


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        # openpyxl warns of the styles and extensions that it leaves out.
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # It lets errors of many kinds through.
        problem = f"is damaged, or no Excel workbook ({type(error).__name__})"
        raise UnreadableError(f"{name} {problem}. Save it as CSV, and give that.") from None
