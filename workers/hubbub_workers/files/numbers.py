"""Numbers as spreadsheets write them."""

import logging
import math
import re
import unicodedata
from collections.abc import Iterable

from hubbub.formats.values import shortened

_SPACED_GROUPS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_COMMA_GROUPS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_POINT_GROUPS = re.compile(r"\s*[+-]?[1-9]\d{0,2}(\.\d{3})+\s*")
_DECIMAL_COMMA = re.compile(r"[+-]?(\d*|[1-9]\d{0,2}(\.\d{3})+),\d+([eE][+-]?\d+)?")
_DECIMAL_POINT = re.compile(r"[+-]?[\d,]*\.\d+")


def decimal_mark(cells: Iterable[str], delimiter: str) -> str | None:
    """What a file's first cells show its decimal mark to be, which settles `1,234` and `1.234`."""
    ambiguous = None
    for cell in map(str.strip, cells):
        # Spreadsheets separate cells by semicolons exactly where the comma is the decimal mark.
        if _DECIMAL_COMMA.fullmatch(cell) and (delimiter == ";" or not _COMMA_GROUPS.fullmatch(cell)):
            return ","
        if _POINT_GROUPS.fullmatch(cell):
            ambiguous = ambiguous or cell
        elif _DECIMAL_POINT.fullmatch(cell):
            return "."
    if ambiguous and delimiter == ";":
        logging.getLogger(__name__).warning(
            "The point in %s is read as a decimal mark. If it groups thousands, save the file without.",
            ambiguous,
        )
    return "." if delimiter == "," else None


def parse_number(text: str, mark: str | None) -> float:
    """Raises a ValueError whose message completes a sentence that begins "the weight"."""
    try:
        number = float(text.replace(".", "") if mark == "," and _POINT_GROUPS.fullmatch(text) else text)
    except ValueError:
        number = _localised(text.strip(), mark)
    if not math.isfinite(number) or "_" in text:
        raise ValueError(f"is {shortened(text)}; give a finite number")
    return number


def is_number(text: str) -> bool:
    try:
        parse_number(text, ",")
    except ValueError:
        return False
    return True


def _localised(text: str, mark: str | None) -> float:
    if not text:
        raise ValueError("is missing; give a number")
    plain = _SPACED_GROUPS.sub("", unicodedata.normalize("NFKC", text).replace("−", "-"))
    scale = 100 if plain.endswith("%") else 1
    plain = plain.removesuffix("%").rstrip()
    grouped, decimal = _COMMA_GROUPS.fullmatch(plain), _DECIMAL_COMMA.fullmatch(plain)
    if grouped and decimal and mark is None:
        readings = f"{plain.replace(',', '')} or {plain.replace(',', '.')}"
        raise ValueError(f"is {shortened(text)}, which could mean {readings}; write it as one of those")
    if decimal and not (grouped and mark == "."):
        plain = plain.replace(".", "").replace(",", ".")
    elif grouped:
        plain = plain.replace(",", "")
    try:
        return float(plain) / scale
    except ValueError:
        raise ValueError(f"is {shortened(text)}; give a number") from None
