"""Long lists of numbers, which JSON holds as base64 of their little-endian bytes.

Written as numbers, a large graph would block the interpreter for a tenth of a second to write or to read.
"""

import sys
from array import array
from base64 import b64decode, b64encode
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Annotated, Any, TypeAlias

from pydantic import PlainSerializer, PlainValidator


def _read(code: str, value: str | Iterable[Any]) -> "array[Any]":
    return _little_endian(array(code, b64decode(value))) if isinstance(value, str) else array(code, value)


def _write(column: "array[Any]") -> str:
    return b64encode(_little_endian(column)).decode()


def _little_endian(column: "array[Any]") -> "array[Any]":
    if sys.byteorder == "big":
        column = column[:]
        column.byteswap()
    return column


Integers: TypeAlias = Annotated[Sequence[int], PlainValidator(partial(_read, "i")), PlainSerializer(_write)]
"""Of 32 bits. Also takes their bytes in this machine's order."""
Floats: TypeAlias = Annotated[Sequence[float], PlainValidator(partial(_read, "d")), PlainSerializer(_write)]
"""Of 64 bits. Also takes their bytes in this machine's order."""
