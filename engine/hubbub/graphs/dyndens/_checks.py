"""Turns arguments, numpy's numbers among them, into plain ones, or says what is wrong with them."""

import math
from numbers import Integral, Real

from hubbub_schemas.errors import InputError


def whole(value: object, name: str, least: int, most: int) -> int:
    if isinstance(value, Integral) and least <= int(value) <= most:
        return int(value)
    raise InputError(f"{name} is a whole number from {least:,} to {most:,}, not {value!r}.")


def positive(value: object, name: str, below: float = math.inf) -> float:
    if isinstance(value, Real) and 0 < float(value) < below:
        return float(value)
    wanted = "a finite number above 0" if below == math.inf else f"a number above 0 and below {below:g}"
    raise InputError(f"{name} is {wanted}, not {value!r}.")
