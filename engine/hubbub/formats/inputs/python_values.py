"""Turns a data frame, or any iterable, into rows of JSON values. It imports no frame library."""

import dataclasses
import math
import os
from collections.abc import Collection, Iterable, Mapping
from datetime import date, time
from typing import Any, TypeAlias

from pydantic import BaseModel

from hubbub.formats.layouts.objects import MAX_DEPTH
from hubbub.formats.values import Record
from hubbub_schemas.errors import InputError
from hubbub_schemas.posts import Deletion, Post

Row: TypeAlias = Record | Post | Deletion

_ACCEPTED_INPUTS = "Give a pandas or Polars frame, or a list of dicts, strings or posts"
_READ_FIRST = "Read a file first, as with pandas.read_csv, or give it to the `hubbub` command"
_JSON_TYPES = frozenset({str, int, bool, type(None)})
_MISSING_TYPE_NAMES = frozenset({"NAType", "NaTType"})  # Of pandas.NA and pandas.NaT.


def rows_of(data: Any) -> list[Row]:
    """One for each row or item, in the same order."""
    if isinstance(data, str | bytes | os.PathLike):
        raise InputError(f"That is one string or path. {_ACCEPTED_INPUTS}. {_READ_FIRST}.")
    if hasattr(type(data), "collect"):  # A lazy frame.
        data = data.collect()
    if (columns := _columns_of(data)) is not None:
        return _rows_of_columns(columns)
    if isinstance(data, BaseModel | Mapping):
        raise InputError(f"That is one post, or a dict whose columns differ in length. {_ACCEPTED_INPUTS}.")
    if not isinstance(data, Iterable):
        raise InputError(
            f"Posts cannot be read from a value of type {type(data).__name__}. {_ACCEPTED_INPUTS}."
        )
    return list(map(_row, data))


def _columns_of(data: Any) -> list[tuple[object, Iterable[object]]] | None:
    """The names and values of a table's columns, or None if it is not a table."""
    kind = type(data)
    if hasattr(kind, "iloc"):  # pandas
        if data.ndim == 1:
            if any(isinstance(each, Mapping | BaseModel) for each in data):
                return None
            data = data.to_frame("text")
        columns = list(data.items())
        return [*([("text", columns[0][1])] if _is_one_unnamed(columns) else columns), *_index_columns(data)]
    if hasattr(kind, "get_columns"):  # Polars
        return [(column.name, column.to_list()) for column in data.get_columns()]
    if hasattr(kind, "to_pydict"):  # Arrow
        return list(data.to_pydict().items())
    if isinstance(data, Mapping):
        lengths = {len(each) if _is_column(each) else None for each in data.values()}
        return None if None in lengths or len(lengths) > 1 else list(data.items())
    return None


def _is_one_unnamed(columns: list[tuple[object, object]]) -> bool:
    return len(columns) == 1 and not isinstance(columns[0][0], str)


def _is_column(value: object) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, str | bytes | Mapping)


def _index_columns(frame: Any) -> Iterable[tuple[object, Iterable[object]]]:
    """A pandas index is data if it has a name or holds times."""
    for level in map(frame.index.get_level_values, range(frame.index.nlevels)):
        name = level.name or ("time" if level.dtype.kind == "M" else None)
        if name and name not in frame.columns:
            yield name, level


def _rows_of_columns(columns: list[tuple[object, Iterable[object]]]) -> list[Row]:
    names: list[str] = []
    for label, _ in columns:
        name = ".".join(filter(None, map(str, label))) if isinstance(label, tuple) else str(label)
        names.append(f"{name}.{len(names) + 1}" if name in names else name)
    cells = (map(_json_value, values) for _, values in columns)
    return [dict(zip(names, row, strict=True)) for row in zip(*cells, strict=True)]


def _row(item: object) -> Row:
    if isinstance(item, Post | Deletion):
        return item
    if isinstance(item, os.PathLike):
        raise InputError(f"Those are paths. {_ACCEPTED_INPUTS}. {_READ_FIRST}.")
    value = _json_value(item)
    if isinstance(value, list):
        return {str(number): cell for number, cell in enumerate(value, 1)}
    return value if isinstance(value, dict) else {"text": value}


def _json_value(value: Any, depth: int = 0) -> object:
    """Every kind of missing value becomes None, and a time becomes its ISO form."""
    if type(value) in _JSON_TYPES:
        return value
    if type(value).__name__ in _MISSING_TYPE_NAMES or depth > MAX_DEPTH:
        return None
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, str | bytes):
        return value.decode("utf-8", "replace") if isinstance(value, bytes) else str.__str__(value)
    if (fields := _fields(value)) is not None:
        return {str(key): _json_value(each, depth + 1) for key, each in fields.items()}
    if type(value).__module__ == "numpy":
        # A time is cast to microseconds, since `tolist` gives one in nanoseconds as an integer.
        return _json_value((value.astype("M8[us]") if value.dtype.kind == "M" else value).tolist(), depth + 1)
    return (
        [_json_value(each, depth + 1) for each in value]
        if isinstance(value, Collection) or hasattr(value, "to_list")
        else str(value)
    )


def _fields(value: Any) -> Mapping[object, object] | None:
    """The fields of a dict, a database's row, a named tuple, a model or a dataclass."""
    if hasattr(type(value), "keys") or isinstance(value, BaseModel):
        return dict(value)
    if hasattr(value, "_asdict"):
        return dict(value._asdict())
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return None
