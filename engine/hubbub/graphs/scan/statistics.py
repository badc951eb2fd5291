"""The statistics of the paper's Table 10. To add one, add a line to `SCAN_STATISTICS`.

Each turns a node's readings into a gain and a size, and scores a set by a formula of their sums a and b. The
search relies on the formula rising with a, falling with b, not falling when both are scaled up, and being
quasi-convex. A formula is only asked about sets with a > rate * b; all others score 0.
"""

from collections.abc import Callable, Mapping
from statistics import NormalDist
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

import numpy as np

from hubbub.graphs.steiner.reshape import Floats

# A significance level or the rate that follows from it: one number, or an array to try many at once.
Level: TypeAlias = float | Floats


class Readings(NamedTuple):
    """For each node: its p-value or count, and the mean and deviation expected of a count."""

    values: Floats
    baselines: Floats
    sigmas: Floats


class Expected(NamedTuple):
    """The gain per size of an unremarkable set, and the graph's count if a set is compared with the rest."""

    rate: Level
    total: float = 0.0

    @property
    def min_useful_ratio(self) -> float:
        """Against the rest of the graph, even a node below the rate can help, by leaving the rest lower."""
        return 0.0 if self.total else float(self.rate)


class Statistic(NamedTuple):
    columns: tuple[str, ...]
    # From the readings and the significance level, each node's gain and size.
    terms: Callable[[Readings, float], tuple[Floats, Floats]]
    formula: Callable[[Floats, Floats, Expected], Floats]
    expected: Callable[[Readings, Level], Expected]
    # Readings as they might be with no anomaly.
    redraw: Callable[[Readings, np.random.Generator], Readings]
    has_level: bool = False
    optional_columns: tuple[str, ...] = ()


def _significant(r: Readings, alpha: float) -> tuple[Floats, Floats]:
    return (r.values <= alpha).astype(np.float64), np.ones(len(r.values))


def _surprise(r: Readings, alpha: float) -> tuple[Floats, Floats]:
    return np.where(r.values <= alpha, -np.log(r.values), 0.0), np.ones(len(r.values))


def _z_scores(r: Readings, _: float) -> tuple[Floats, Floats]:
    below_one = np.minimum(r.values, np.nextafter(1, 0)).tolist()
    return -np.fromiter(map(NormalDist().inv_cdf, below_one), np.float64), np.ones(len(r.values))


def _excess(r: Readings, _: float) -> tuple[Floats, Floats]:
    return r.values - r.baselines, np.ones(len(r.values))


def _counts(r: Readings, _: float) -> tuple[Floats, Floats]:
    return r.values, r.baselines


def _precision_weighted(r: Readings, _: float) -> tuple[Floats, Floats]:
    return r.values * r.baselines / r.sigmas**2, (r.baselines / r.sigmas) ** 2


def _divergence(seen: Floats, expected: Floats) -> Floats:
    """The Poisson log-likelihood ratio, with 0 log 0 = 0."""
    return np.where(seen > 0, seen * (np.log(seen) - np.log(expected)), 0.0) + expected - seen


def _berk_jones(a: Floats, b: Floats, e: Expected) -> Floats:
    return _divergence(a, b * e.rate) + _divergence(b - a, b * (1 - e.rate))


def _higher_criticism(a: Floats, b: Floats, e: Expected) -> Floats:
    return (a - b * e.rate) / np.sqrt(b * e.rate * (1 - e.rate))


def _kolmogorov_smirnov(a: Floats, b: Floats, e: Expected) -> Floats:
    return (a - b * e.rate) / np.sqrt(b)


def _anderson_darling(a: Floats, b: Floats, e: Expected) -> Floats:
    # The paper's variance is 0 when every node is significant. Count half a node as not.
    return (a - b * e.rate) / np.sqrt(a * np.maximum(b - a, 0.5) / b)


def _stochastic_ordering(a: Floats, b: Floats, e: Expected) -> Floats:
    # The integral of b (x - t)^2 / (t (1 - t)), where x = a / b, from t = alpha to x. From 0 it diverges.
    x = a / b
    upper_tail = np.where(x < 1, (1 - x) ** 2 * np.log((1 - x) / (1 - e.rate)), 0.0)
    return b * (x**2 * np.log(x / e.rate) - upper_tail - (x - e.rate))


def _kulldorff(a: Floats, b: Floats, e: Expected) -> Floats:
    inside = _divergence(a, b * e.rate)
    outside = _divergence(np.maximum(e.total - a, 0), np.maximum(e.total - b * e.rate, 1e-300))
    # An upper bound may be asked for sums that no set has. Infinity keeps it a valid bound.
    return np.where(a <= e.total * (1 + 1e-9), inside + outside, np.inf)


def _overall_rate(r: Readings, _: Level) -> Expected:
    return Expected(float(r.values.sum() / (r.baselines.sum() or 1)), float(r.values.sum()))


def _shuffled(r: Readings, random: np.random.Generator) -> Readings:
    order = random.permutation(len(r.values))
    return Readings(r.values[order], r.baselines[order], r.sigmas[order])


def _poisson_draw(r: Readings, random: np.random.Generator) -> Readings:
    return r._replace(values=random.poisson(r.baselines).astype(np.float64))


def _multinomial_draw(r: Readings, random: np.random.Generator) -> Readings:
    counts = random.multinomial(round(r.values.sum()), r.baselines / r.baselines.sum())
    return r._replace(values=counts.astype(np.float64))


def _normal_draw(r: Readings, random: np.random.Generator) -> Readings:
    return r._replace(values=random.normal(r.baselines, r.sigmas))


def _of_significant_nodes(formula: Callable[[Floats, Floats, Expected], Floats]) -> Statistic:
    return Statistic(
        ("p",), _significant, formula, lambda _, alpha: Expected(alpha), _shuffled, has_level=True
    )


def _rate(rate: float) -> Callable[[Readings, Level], Expected]:
    return lambda _, __: Expected(rate)


_P, _COUNT, _BOTH = ("p",), ("count",), ("count", "baseline")

SCAN_STATISTICS: Mapping[str, Statistic] = MappingProxyType(
    {
        "berk-jones": _of_significant_nodes(_berk_jones),
        "higher-criticism": _of_significant_nodes(_higher_criticism),
        "kolmogorov-smirnov": _of_significant_nodes(_kolmogorov_smirnov),
        "anderson-darling": _of_significant_nodes(_anderson_darling),
        "stochastic-ordering": _of_significant_nodes(_stochastic_ordering),
        "fisher": Statistic(_P, _surprise, lambda a, b, _: a / b, _rate(0), _shuffled),
        "truncated-fisher": Statistic(
            _P, _surprise, lambda a, b, _: a / b, _rate(0), _shuffled, has_level=True
        ),
        "stouffer": Statistic(_P, _z_scores, lambda a, b, _: a / np.sqrt(b), _rate(0), _shuffled),
        "positive-elevated-mean": Statistic(
            _COUNT,
            _excess,
            lambda a, b, _: a / np.sqrt(b),
            _rate(0),
            _shuffled,
            optional_columns=("baseline",),
        ),
        "elevated-mean": Statistic(
            _COUNT, _excess, lambda a, b, _: a**2 / b, _rate(0), _shuffled, optional_columns=("baseline",)
        ),
        "poisson": Statistic(_BOTH, _counts, lambda a, b, _: _divergence(a, b), _rate(1), _poisson_draw),
        "kulldorff": Statistic(_BOTH, _counts, _kulldorff, _overall_rate, _multinomial_draw),
        "gaussian": Statistic(
            _BOTH,
            _precision_weighted,
            lambda a, b, _: (a - b) ** 2 / (2 * b),
            _rate(1),
            _normal_draw,
            optional_columns=("sigma",),
        ),
    }
)
