"""The three densities, and the integer scores that a threshold asks of sets of each size."""

import math
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias, get_args

from hubbub.graphs.checks import one_of, positive, whole_number

Density: TypeAlias = Literal["avg_weight", "sqrt", "avg_degree"]
DENSITIES: tuple[Density, ...] = get_args(Density)
MAX_SIZE = 20
# Above any set's score, and still safe to add a weight to in 64 bits.
_UNREACHABLE = 4 * 10**18


class Bounds(NamedTuple):
    """The least score, by set size, to be..."""

    dense: list[int]  # ...kept in the index
    output: list[int]  # ...reported
    fertile: list[int]  # ...what remains of a dense set without its weakest node


class Measure:
    """How sets are judged. A weight of 1 is `scale` integer units, and `delta_it` a share of its range."""

    def __init__(self, density: Density, max_size: int, delta_it: float, scale: int | Fraction) -> None:
        one_of("density", density, *DENSITIES)
        self.density = density
        self.max_size = whole_number("max_size", max_size, 2, MAX_SIZE)
        self.delta_it = positive("delta_it", delta_it, below=1)
        self.scale = scale
        # What turns a score into a density, by size.
        self.divisors = [divisor(density, n) * scale for n in range(self.max_size + 1)]

    def bounds(self, threshold: float) -> Bounds:
        """Exact for the threshold as it is written in decimals: three edges of 0.1 reach 0.1."""
        units = Fraction(str(threshold)) * self.scale
        top = self.max_size
        output = [_root_rounded_up(units**2 * _divisor_squared(self.density, n)) for n in range(top + 1)]
        dense, fertile = output.copy(), output.copy()
        for n in range(top - 1, 1, -1):
            fertile[n] = math.ceil(Fraction(dense[n + 1] * (n - 1), n + 1))
            # Despite rounding, a dense set without its weakest node must still be dense.
            dense[n] = min(math.ceil(self._dense_score(n, output[top])), fertile[n], output[n])
        return Bounds(*([min(score, _UNREACHABLE) for score in row] for row in (dense, output, fertile)))

    def _dense_score(self, n: int, top_score: int) -> Fraction:
        """S(n) * T(n), by the paper's equation 8."""
        top = self.max_size
        delta_it = Fraction(str(self.delta_it)) * top_score / (top * (top - 2))
        spare = delta_it * (Fraction(top - 2, top - 1) - Fraction(n - 2, n - 1))
        return n * (n - 1) * (Fraction(top_score, top * (top - 1)) - spare)


def divisor(density: Density, n: int) -> float:
    """The paper's S(n): what the weight within n nodes is divided by."""
    return math.sqrt(_divisor_squared(density, n))


def _divisor_squared(density: Density, n: int) -> int:
    """Unlike the divisor itself, its square is an integer for all three densities."""
    if density == "avg_weight":
        return (n * (n - 1) // 2) ** 2
    return n * (n - 1) ** 2 if density == "sqrt" else n**2


def _root_rounded_up(square: Fraction) -> int:
    return math.isqrt(math.ceil(square) - 1) + 1 if square else 0
