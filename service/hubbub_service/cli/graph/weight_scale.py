"""How large the weights in a file of updates get, and how many decimals `graph dense` can keep."""

import math
from collections import defaultdict
from collections.abc import Sequence

from hubbub.graphs.dyndens.density import Density, divisor
from hubbub.graphs.dyndens.named import MAX_DECIMALS, MIN_DECIMALS
from hubbub_schemas.errors import InputError
from hubbub_service.cli.output.terminal import note
from hubbub_workers.files import EdgeRow

# A float holds this many digits exactly.
_DIGITS = 15
_HARMLESS_ROUNDING = 1e-6


def decimals_for(rows: Sequence[EdgeRow]) -> int:
    """As many as the heaviest edge leaves room for."""
    rises: defaultdict[tuple[str, str], float] = defaultdict(float)
    for u, v, delta, _ in rows:
        if u != v:
            rises[min(u, v), max(u, v)] += max(delta, 0)
    heaviest = max(rises.values(), default=0) or 1
    if heaviest > (most := 10.0 ** (_DIGITS - MIN_DECIMALS)):
        raise InputError(
            f"An edge gains {heaviest:g} in all, and the most is {most:g}. Scale the weights down."
        )
    return min(MAX_DECIMALS, _DIGITS - math.ceil(math.log10(heaviest)))


def warn_of_rounding(rows: Sequence[EdgeRow], decimals: int, threshold: float) -> None:
    unit = 10.0**-decimals
    if unit > threshold * _HARMLESS_ROUNDING and any(
        round(row.weight, decimals) != row.weight for row in rows
    ):
        note(
            f"Weights are rounded to multiples of {unit:g}, so sets near the threshold may be misjudged. "
            "Bring the heaviest and the lightest weights closer to 1."
        )


def peak_density(rows: Sequence[EdgeRow], density: Density) -> float:
    """The highest that any pair ever has, which shows the scale of a useful threshold."""
    weights: defaultdict[tuple[str, str], float] = defaultdict(float)
    peak = 0.0
    for u, v, delta, _ in rows:
        if u != v:
            pair = min(u, v), max(u, v)
            weights[pair] = max(weights[pair] + delta, 0)
            peak = max(peak, weights[pair])
    return peak / divisor(density, 2)
