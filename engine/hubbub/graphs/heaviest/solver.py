"""Finds one heaviest subgraph: gets a first solution by local search, then runs branch and bound."""

import math
from operator import itemgetter
from typing import NamedTuple, TypeAlias

import numpy as np

from hubbub.graphs._ranking import peel, strengths
from hubbub.graphs.graph import Adjacency, Graph
from hubbub.graphs.heaviest._branch import branch_and_bound
from hubbub.graphs.heaviest._swaps import Swapper
from hubbub.graphs.stop import Stop
from hubbub.graphs.subgraphs import Members

Incumbent: TypeAlias = tuple[float, Members]

_SEEDS = 16
_SEEDS_WHEN_STOPPED = 3
# A step is one look at a node or an edge; some 30 million take a second.
_FIRST_TRY_STEPS = 1e6
_STEPS_PER_SMALLER_SIZE = 3e7
# Beyond this k, solving every smaller size costs more than their optima save.
_MAX_SMALLER_SIZES = 40


class Limits(NamedTuple):
    approximation: float
    steps: float
    bytes: float


class Solver:
    """Each method gives at most k nodes and an upper bound. The graph lists its heaviest edges first."""

    def __init__(self, graph: Graph, adjacency: Adjacency, stop: Stop) -> None:
        self._graph = graph
        self._adjacency = adjacency
        self._stop = stop
        self._swapper = Swapper(adjacency, stop)

    def core(self, k: int) -> tuple[Members, float]:
        _, members = self._from_core(k) or self._from_seeds(k)
        by_nodes = np.sort(strengths(self._graph, k - 1))[-k:].sum() / 2
        return members, min(float(by_nodes), self._ceilings(k)[k])

    def exact(self, k: int, limits: Limits) -> tuple[Members, float]:
        best = max(filter(None, [self._from_core(k), self._from_seeds(k)]), key=itemgetter(0))
        ceilings = self._ceilings(k)
        # A short try settles most graphs, and leaves a good bound in case the rest is stopped.
        best = self._branch(k, best, ceilings, limits._replace(steps=_FIRST_TRY_STEPS))
        if ceilings[k] > best[0] * limits.approximation and not self._stop.is_set():
            smaller = self._solve_smaller_sizes(k, ceilings, limits)
            best = max(best, self._swapper.improve(smaller, k), key=itemgetter(0))
            best = self._branch(k, best, ceilings, limits)
        return best[1], ceilings[k]

    def _solve_smaller_sizes(self, k: int, ceilings: list[float], limits: Limits) -> Members:
        """Lowers the ceilings to the optima, each of which prunes the next size. Gives the last set."""
        limits = limits._replace(steps=_STEPS_PER_SMALLER_SIZE)
        members = np.array([self._graph.sources[0], self._graph.targets[0]], np.int32)
        for size in range(3, k if k <= _MAX_SMALLER_SIZES else 0):
            start = max(self._swapper.improve(members, size), self._from_seeds(size), key=itemgetter(0))
            weight, members = self._branch(size, start, ceilings, limits)
            if ceilings[size] > weight * limits.approximation or self._stop.is_set():
                break
        return members

    def _branch(self, size: int, start: Incumbent, ceilings: list[float], limits: Limits) -> Incumbent:
        """Searches sets of this size, and lowers the ceilings by what that proves."""
        best, bound = branch_and_bound(self._graph, size, start, ceilings, limits, self._stop)
        ceilings[size] = min(ceilings[size], bound)
        for larger in range(max(size + 1, 3), len(ceilings)):
            # Some member of a set of n holds at most 2 / n of its weight.
            ceilings[larger] = min(ceilings[larger], ceilings[larger - 1] * larger / (larger - 2))
        return best

    def _ceilings(self, k: int) -> list[float]:
        """The paper's bound for each size up to k: as many of the heaviest edges as the set has pairs."""
        sums = np.concatenate([[0], np.cumsum(self._graph.weights[: math.comb(k, 2)])])
        return [float(sums[min(math.comb(size, 2), len(sums) - 1)]) for size in range(k + 1)]

    def _from_core(self, k: int) -> Incumbent | None:
        peeled = peel(self._adjacency, self._stop)
        return self._swapper.improve(peeled[0][-k:], k) if peeled else None

    def _from_seeds(self, k: int) -> Incumbent:
        """Grows sets around the strongest nodes, which finds the small heavy groups that peeling drops."""
        strength = strengths(self._graph, k - 1)
        grown: list[Incumbent] = []
        while not grown or (
            strength.any() and len(grown) < (_SEEDS_WHEN_STOPPED if self._stop.is_set() else _SEEDS)
        ):
            seed = np.array([strength.argmax()], np.int32)
            grown.append(self._swapper.improve(seed, k))
            strength[seed] = strength[grown[-1][1]] = 0
        return max(grown, key=itemgetter(0))
