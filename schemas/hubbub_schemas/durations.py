"""Durations as people type them: `90s`, `10m`, `2h`, `7d`."""

import re
from typing import Annotated, TypeAlias

from pydantic import BeforeValidator, Field

_UNITS = {"d": 86_400, "h": 3_600, "m": 60, "s": 1, "ms": 0.001}
_DURATION = re.compile(r"(\d+(?:\.\d+)?)\s*(ms|s|m|h|d)?")
_MAX_SECONDS = 3_650 * _UNITS["d"]


def parse_duration(value: object) -> object:
    """Text becomes seconds; a bare number is seconds already."""
    if not isinstance(value, str):
        return value
    match = _DURATION.fullmatch(value.strip().lower())
    if not match:
        raise ValueError("write a duration such as 90s, 10m or 2h")
    return float(match[1]) * _UNITS[match[2] or "s"]


def format_duration(seconds: float) -> str:
    """The largest unit that gives a whole number."""
    unit = next((unit for unit, size in _UNITS.items() if seconds >= size and seconds % size == 0), "s")
    return f"{seconds / _UNITS[unit]:g}{unit}"


IN_SECONDS = BeforeValidator(parse_duration)
Duration: TypeAlias = Annotated[float, Field(gt=0, le=_MAX_SECONDS), IN_SECONDS]
