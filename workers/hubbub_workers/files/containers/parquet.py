"""The rows of a Parquet file as JSON lines, so that nested columns are read as nested JSON is."""

import codecs
from collections.abc import Callable, Iterator
from typing import IO, Any

import orjson

from hubbub_workers.files.choosing import UnreadableError

PARQUET_SIGNATURE = b"PAR1\x15"
_ROWS_AT_ONCE = 256
_BUFFER_SIZE = 2**16


def parquet_lines(
    name: str, file: IO[bytes], check_size: Callable[[int], None]
) -> Iterator[tuple[bytes, float]]:
    """Chunks of lines, each with the share of the rows read so far."""
    try:
        import pyarrow  # type: ignore[import-untyped, unused-ignore]
        import pyarrow.parquet  # type: ignore[import-untyped, unused-ignore]
    except ImportError:
        remedy = "Install the extra that reads it: pip install 'hubbub[parquet]'"
        raise UnreadableError(f"{name} is a Parquet file. {remedy}.") from None
    yield codecs.BOM_UTF8, 0
    try:
        table = pyarrow.parquet.ParquetFile(file, buffer_size=_BUFFER_SIZE, pre_buffer=False)
        metadata = table.metadata
        check_size(sum(metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups)))
        schema = pyarrow.schema([_in_microseconds(field) for field in table.schema_arrow])
        done = 0
        for batch in table.iter_batches(_ROWS_AT_ONCE, use_threads=False):
            rows = batch.cast(schema, safe=False).to_pylist()
            done += len(rows)
            lines = (orjson.dumps(row, _as_text, orjson.OPT_APPEND_NEWLINE) for row in rows)
            yield b"".join(lines), done / max(metadata.num_rows, 1)
    except (pyarrow.ArrowException, OSError, OverflowError, UnicodeError, orjson.JSONEncodeError) as error:
        problem = f"is a Parquet file that is truncated or damaged ({type(error).__name__})"
        raise UnreadableError(f"{name} {problem}. Fetch or export it again.") from None


def _in_microseconds(field: Any) -> Any:
    """The field with its timestamps in microseconds, since Python's datetime has no nanoseconds."""
    import pyarrow

    kind = field.type
    if pyarrow.types.is_struct(kind):
        return field.with_type(pyarrow.struct([_in_microseconds(inner) for inner in kind]))
    if pyarrow.types.is_list(kind):
        return field.with_type(pyarrow.list_(_in_microseconds(kind.value_field)))
    return field.with_type(pyarrow.timestamp("us", kind.tz)) if pyarrow.types.is_timestamp(kind) else field


def _as_text(value: object) -> str:
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)
