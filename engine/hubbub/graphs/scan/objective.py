"""A statistic at one significance level: a function of two sums over a set's nodes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hubbub.graphs.scan.statistics import Expected
from hubbub.graphs.steiner.reshape import Floats, Indices, Mask, positions

# Sums taken in different orders differ by rounding; scores closer than this are equal.
_TOLERANCE = 1e-10


def beats(score: float, other: float) -> bool:
    return score > other * (1 + _TOLERANCE)


@dataclass(frozen=True)
class Objective:
    gains: Floats
    sizes: Floats
    formula: Callable[[Floats, Floats, Expected], Floats]
    expected: Expected

    def scores(self, gains: ArrayLike, sizes: ArrayLike) -> Floats:
        a, b = np.asarray(gains, np.float64), np.asarray(sizes, np.float64)
        with np.errstate(all="ignore"):
            unusual = (a > b * self.expected.rate * (1 + _TOLERANCE)) & (b > 0)
            return np.where(unusual, self.formula(a, b, self.expected), 0.0)

    def centres(self, k: int, score: float) -> Mask:
        """Every set of at most k nodes that beats the score holds one of these.

        By quasi-convexity, k nodes score no more than k copies of one of them would. If the copies would
        count more than the whole graph, their score is undefined, and the node is included.
        """
        beyond_all = k * self.gains > (self.expected.total or np.inf)
        return (self.scores(k * self.gains, k * self.sizes) > score) | beyond_all

    def sums(self, nodes: Indices) -> tuple[float, float]:
        return float(self.gains[nodes].sum()), float(self.sizes[nodes].sum())

    def price(self, nodes: Indices) -> float:
        """The gain per size at which a small addition leaves this set's score as it is.

        A set with more gain - price * size lies beyond the level curve's tangent here, so it scores higher.
        """
        a, b = self.sums(nodes)
        step = 1e-6
        here, less_gain, more_size = self.scores([a, a * (1 - step), a], [b, b, b * (1 + step)])
        return float(a / b * (here - more_size) / (here - less_gain)) if here > less_gain else a / b

    @cached_property
    def ratios(self) -> Floats:
        ratios: Floats = np.divide(
            self.gains, self.sizes, out=np.zeros(len(self.gains)), where=self.sizes > 0
        )
        return ratios

    @cached_property
    def _prefixes(self) -> tuple[Floats, Floats]:
        """Running sums of the nodes by falling ratio. If sets need not be connected, one of these is best."""
        useful = positions(self.ratios > self.expected.min_useful_ratio)
        order = useful[np.argsort(-self.ratios[useful])]
        return np.cumsum(self.gains[order]), np.cumsum(self.sizes[order])

    def upper_bound(self, limit: int) -> float:
        """No set of at most `limit` nodes scores more, connected or not."""
        gains, sizes = self._prefixes
        if (self.sizes == 1).all():
            gains, sizes = gains[:limit], sizes[:limit]
        return float(self.scores(gains, sizes).max(initial=0))

    def highest_ratio(self, score: float) -> float:
        """No set that reaches this score has more gain per size."""
        gains, sizes = self._prefixes
        last_short = max(int(np.argmax(self.scores(gains, sizes) >= score)) - 1, 0)
        return float(gains[last_short] / sizes[last_short])
