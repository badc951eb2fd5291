"""Turns arguments, numpy's numbers among them, into plain ones, or says what is wrong with them."""

import math
from numbers import Integral, Real

from hubbub.graphs.stop import Stop
from hubbub_schemas.errors import InputError


def whole_number(name: str, value: object, minimum: int, maximum: float = math.inf) -> int:
    if isinstance(value, Integral) and minimum <= int(value) <= maximum:
        return int(value)
    wanted = f", {minimum:,} or more" if maximum == math.inf else f" from {minimum:,} to {maximum:,}"
    raise InputError(f"{name} is {value!r}; give a whole number{wanted}.")


def positive(name: str, value: object, below: float = math.inf) -> float:
    if isinstance(value, Real) and 0 < float(value) < below:
        return float(value)
    wanted = "a finite number above 0" if below == math.inf else f"a number above 0 and below {below:g}"
    raise InputError(f"{name} is {value!r}; give {wanted}.")


def at_least(name: str, value: object, minimum: float) -> float:
    if isinstance(value, Real) and minimum <= float(value) < math.inf:
        return float(value)
    raise InputError(f"{name} is {value!r}; give a finite number, {minimum:g} or more.")


def one_of(name: str, value: object, *choices: str) -> None:
    if value not in choices:
        raise InputError(f"{name} is {value!r}; choose from {', '.join(choices)}.")


def stop_or_new(stop: object) -> Stop:
    if stop is None or isinstance(stop, Stop):
        return stop or Stop()
    raise InputError(f"stop is of type {type(stop).__name__}; give a hubbub.graphs.Stop.")
