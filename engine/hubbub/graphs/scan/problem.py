"""One scan: a graph, its readings, a statistic and the levels to try it at."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hubbub.graphs.graph import Adjacency, Graph
from hubbub.graphs.scan.objective import Objective
from hubbub.graphs.scan.statistics import Expected, Readings, Statistic
from hubbub.graphs.steiner.reshape import Floats, Indices, Mask, induced, positions


class Found(NamedTuple):
    nodes: Indices
    score: float
    alpha: float


NOTHING = Found(np.empty(0, np.int32), 0.0, 1.0)


def by_score(found: Found) -> float:
    return found.score


@dataclass(frozen=True)
class Problem:
    """The graph's edges cost nothing. With `alpha_is_free`, every level up to `alpha` is tried."""

    graph: Graph
    readings: Readings
    statistic: Statistic
    alpha: float
    alpha_is_free: bool
    max_size: int | None
    # This is set for a part of a larger graph, since removing a region must not change what is expected.
    fixed_expectation: Expected | None = None

    @property
    def limit(self) -> int:
        return min(self.max_size or len(self.graph.nodes), len(self.graph.nodes))

    @property
    def is_limited(self) -> bool:
        return self.limit < len(self.graph.nodes)

    @cached_property
    def adjacency(self) -> Adjacency:
        return Adjacency.of(self.graph)

    @cached_property
    def levels(self) -> Floats:
        """Ascending. Between two p-values a score only falls, so the p-values are the levels worth trying."""
        p = self.readings.values
        return np.unique(p[p <= self.alpha]) if self.alpha_is_free else np.array([self.alpha])

    def objective(self, alpha: float) -> Objective:
        return self._objective(self.readings, alpha)

    def rated(self, nodes: Indices) -> Found:
        """The set's score, at the level that suits it best."""
        readings = self._readings_of(nodes)
        levels = (
            np.unique(readings.values[readings.values <= self.alpha]) if self.alpha_is_free else self.levels
        )
        if not len(levels):
            return NOTHING
        # At a lower level a node adds either what it does at this one, or nothing.
        objective = self._objective(readings, float(levels[-1]))
        gain, size = objective.gains.sum(), objective.sizes.sum()
        if len(levels) == 1:
            return Found(nodes, float(objective.scores(gain, size)), float(levels[0]))
        order = np.argsort(readings.values)
        gains = np.cumsum(objective.gains[order])[
            np.searchsorted(readings.values[order], levels, "right") - 1
        ]
        scores = replace(objective, expected=self.statistic.expected(self.readings, levels)).scores(
            gains, size
        )
        return Found(nodes, float(scores.max()), float(levels[scores.argmax()]))

    def only(self, inside: Mask) -> "Problem":
        return replace(
            self,
            graph=induced(self.graph, inside),
            readings=self._readings_of(positions(inside)),
            fixed_expectation=None if self.alpha_is_free else self._expected(self.alpha),
        )

    def redrawn(self, random: np.random.Generator) -> "Problem":
        return replace(self, readings=self.statistic.redraw(self.readings, random))

    def _readings_of(self, nodes: Indices) -> Readings:
        return Readings(*(column[nodes] for column in self.readings))

    def _expected(self, alpha: float) -> Expected:
        return self.fixed_expectation or self.statistic.expected(self.readings, alpha)

    def _objective(self, readings: Readings, alpha: float) -> Objective:
        return Objective(
            *self.statistic.terms(readings, alpha), self.statistic.formula, self._expected(alpha)
        )
