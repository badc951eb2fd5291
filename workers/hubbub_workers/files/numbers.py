"""Numbers as spreadsheets write them."""

import math
import re

from hubbub_workers.formats.values import shortened

_GROUPING = re.compile(r"(?<=\d)[ '’\u00a0\u202f](?=\d{3}(?!\d))")
_COMMA_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_DECIMAL_COMMA = re.compile(r"[+-]?(\d*|[1-9]\d{0,2}(\.\d{3})+),\d+([eE][+-]?\d+)?")


def parse_number(text: str, delimiter: str) -> float:
    """Raises a ValueError whose message completes a sentence such as "the weight ..."."""
    try:
        number = float(text)
    except ValueError:
        number = _localised(text.strip(), delimiter)
    if not math.isfinite(number) or "_" in text:
        raise ValueError(f"is {shortened(text)}; give a finite number")
    return number


def is_number(text: str) -> bool:
    try:
        parse_number(text, ";")
    except ValueError:
        return False
    return True


def _localised(text: str, delimiter: str) -> float:
    if not text:
        raise ValueError("is missing; give a number")
    plain = _GROUPING.sub("", text.replace("−", "-"))
    scale = 100 if plain.endswith("%") else 1
    plain = plain.removesuffix("%").rstrip()
    grouped, decimal = _COMMA_GROUPED.fullmatch(plain), _DECIMAL_COMMA.fullmatch(plain)
    # Spreadsheets separate cells by semicolons exactly where the comma is the decimal mark.
    if grouped and decimal and delimiter not in ",;":
        raise ValueError(
            f"is {shortened(text)}, which could mean {plain.replace(',', '')} or {plain.replace(',', '.')}; "
            "write it as one of those"
        )
    if decimal and not (grouped and delimiter == ","):
        plain = plain.replace(".", "").replace(",", ".")
    elif grouped:
        plain = plain.replace(",", "")
    try:
        return float(plain) / scale
    except ValueError:
        raise ValueError(f"is {shortened(text)}; give a number") from None
