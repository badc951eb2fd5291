"""Reads the posts in a request's body or a Kafka record, and writes posts in that form."""

from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from itertools import repeat

import orjson

from hubbub.formats.decoding import SAMPLE_SIZE, decode
from hubbub.formats.json_values import Broken, json_values
from hubbub.formats.records import Converter, Outcome
from hubbub.formats.times import AmbiguousDateError
from hubbub_schemas.posts import DEFAULT_STREAM, Deletion, Item, Post, Rejection
from hubbub_schemas.sources import FileSettings

# A larger array is read element by element, so that one with too many is refused early.
_MAX_BYTES_PARSED_AT_ONCE = 2**20


def parse_payload(data: bytes, *, stream: str = DEFAULT_STREAM, limit: int | None = None) -> list[Item]:
    """Reads one JSON value, an array or JSON lines, in any of the JSON forms, and never raises.

    A missing or mangled id is left empty and a missing time None, for the caller to fill.
    Reading stops once there are more than `limit` items, so that a caller can refuse them quickly.
    """
    converter = Converter(_settings_for(stream))
    items: list[Item] = []
    index = 0
    for line, value in _values(data):
        outcomes: list[Outcome]
        try:
            outcomes = converter.convert(value)
        except AmbiguousDateError as error:
            outcomes = [Broken(f"time: {error}; write it as 2026-03-02T09:15:00Z")]
        for outcome in outcomes:
            if isinstance(outcome, Broken):
                items.append(Rejection(index=index, place=f"line {line}", reason=outcome.reason))
            elif outcome is not None:
                items.append(outcome)
            index += 1
        if limit is not None and len(items) > limit:
            break
    return items


def json_line(item: Post | Deletion) -> bytes:
    """Hubbub's own form, which reads back as the same item."""
    if isinstance(item, Deletion):
        return orjson.dumps({"delete": item.model_dump(exclude_defaults=True)}) + b"\n"
    return Post.__pydantic_serializer__.to_json(item, exclude_defaults=True) + b"\n"


@lru_cache(maxsize=256)
def _settings_for(stream: str) -> FileSettings:
    # Not validated here: a bad name is reported with each post that would have gone there.
    return FileSettings.model_construct(stream=stream)


def _values(data: bytes) -> Iterable[tuple[int, object]]:
    """Each value with its line. Most payloads are one valid line, which is parsed directly."""
    if len(data) <= _MAX_BYTES_PARSED_AT_ONCE and data.find(b"\n", 0, -1) < 0:
        with suppress(orjson.JSONDecodeError):
            value = orjson.loads(data)
            return zip(repeat(1), value) if type(value) is list else [(1, value)]
    pieces = (data[start : start + SAMPLE_SIZE] for start in range(0, len(data), SAMPLE_SIZE))
    chunks = list(decode(pieces, "utf-8", warn=lambda _: None))
    return json_values("".join(chunks[:2])[:SAMPLE_SIZE], chunks)
