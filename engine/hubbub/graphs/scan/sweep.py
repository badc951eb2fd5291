"""Finds high-scoring sets of any size, by way of linear problems.

Plot every connected set by its total size and gain. A quasi-convex score is highest at a corner of their
convex hull, and each corner maximises gain - price * size for some price. That is a tree search with node
weights, so the work here is choosing the prices.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hubbub.graphs.scan.objective import Objective, beats
from hubbub.graphs.scan.problem import NOTHING, Found, Problem, by_score
from hubbub.graphs.steiner.local_search import TreeSearch
from hubbub.graphs.steiner.reshape import Indices
from hubbub.graphs.stop import Stop

_PROBES_PER_LEVEL = 10
# Only some significance levels are tried: _LEVEL_ARCS over the graph's arcs, within these bounds. Polishing
# then moves a set to its own best level.
_LEVEL_ARCS, _MIN_LEVELS, _MAX_LEVELS = 200_000, 5, 16
# Polishing can raise a set's score by this factor, so the sets within it of the best are polished too.
_POLISH_GAIN = 1.25
_MAX_POLISHED = 3
_STEPS, _STEPS_IF_LIMITED = 1.5e6, 3e4


class _Round(NamedTuple):
    """A set is improved at its own price, or a share above or below it, where the next corners lie."""

    price_shift: float
    effort: float


_TRIAL = (_Round(0, 0.5), _Round(0, 1))
_POLISH = (_Round(0, 2), _Round(0.12, 1), _Round(-0.12, 1), _Round(-0.3, 1), _Round(0, 4), _Round(0, 1))


class _Probe(NamedTuple):
    price: float
    gain: float
    size: float


class Sweep:
    def __init__(self, problem: Problem, random: np.random.Generator, stop: Stop) -> None:
        self._problem, self._random, self._stop = problem, random, stop
        self._arcs = 2 * len(problem.graph.sources) + len(problem.graph.nodes)

    def first_pass(self) -> list[Found]:
        """Rough candidates, best first. There is always one, even when stopped."""
        found = [NOTHING]
        for alpha in self._sampled_levels():
            objective = self._problem.objective(alpha)
            alone = objective.scores(objective.gains, objective.sizes).argmax()
            found.append(self._problem.rated(np.array([alone], np.int32)))
            self._trace_hull(objective, found)
            if self._stop.is_set():
                break
        return sorted(found, key=by_score, reverse=True)

    def polish_best(self, candidates: list[Found]) -> Found:
        """Candidates of about the same size are taken for versions of one set."""
        by_size: dict[int, Found] = {}
        for found in candidates:
            if found.score * _POLISH_GAIN > candidates[0].score and len(by_size) < _MAX_POLISHED:
                by_size.setdefault(round(math.log2(len(found.nodes))), found)
        tried = [self._improve(found, _TRIAL) for found in by_size.values()]
        return self.polish(max(tried, key=by_score, default=NOTHING))

    def polish(self, found: Found) -> Found:
        return self._improve(found, _POLISH)

    def _improve(self, found: Found, schedule: Sequence[_Round]) -> Found:
        steps = _STEPS_IF_LIMITED if self._problem.is_limited else _STEPS + self._arcs
        for price_shift, effort in schedule if found.score else ():
            objective = self._problem.objective(found.alpha)
            if self._stop.is_set() or not beats(objective.upper_bound(self._problem.limit), found.score):
                break
            price = objective.price(found.nodes)
            search = self._search(
                objective, price + price_shift * (price - objective.expected.min_useful_ratio)
            )
            tree = search.improve(search.span(found.nodes), effort * steps)
            found = max(found, self._problem.rated(tree.nodes), key=by_score)
        return found

    def _sampled_levels(self) -> list[float]:
        levels = self._problem.levels
        count = min(max(_LEVEL_ARCS // self._arcs, _MIN_LEVELS), _MAX_LEVELS)
        if len(levels) > count:
            levels = levels[np.unique(np.geomspace(1, len(levels), count).round().astype(int)) - 1]
        return [float(level) for level in levels]

    def _trace_hull(self, objective: Objective, found: list[Found]) -> None:
        """Probes between the neighbouring corners that leave most room for a better score."""
        bound = objective.upper_bound(self._problem.limit)
        probes = [_Probe(float(objective.ratios.max()), 0.0, 0.0)]
        price = objective.expected.min_useful_ratio
        for _ in range(_PROBES_PER_LEVEL):
            best = max(each.score for each in found)
            if self._stop.is_set() or not beats(bound, best):
                return
            nodes = self._rough_best(objective, price)
            found.append(self._problem.rated(nodes))
            probes = sorted([*probes, _Probe(price, *objective.sums(nodes))])
            room, price = max(_gap(objective, *pair) for pair in pairwise(probes))
            if room <= best:
                return

    def _rough_best(self, objective: Objective, price: float) -> Indices:
        search = self._search(objective, price)
        return search.improve(search.first_pass(), steps=10_000).nodes

    def _search(self, objective: Objective, price: float) -> TreeSearch:
        weights = objective.gains - price * objective.sizes
        return TreeSearch(self._problem.adjacency, weights, self._problem.limit, self._random, self._stop)


def _gap(objective: Objective, large: _Probe, small: _Probe) -> tuple[float, float]:
    """The best score that could lie between two probes (where their lines meet), and the price to look at."""
    if large.size <= small.size:
        return 0.0, 0.0
    chord = (large.gain - small.gain) / (large.size - small.size)
    if not (beats(chord, large.price) and beats(small.price, chord)):
        return 0.0, 0.0
    size = small.size + (large.size - small.size) * (chord - large.price) / (small.price - large.price)
    return float(objective.scores(small.gain + small.price * (size - small.size), size)), chord
