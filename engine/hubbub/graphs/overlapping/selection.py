"""Chooses the subgraphs: greedily as the paper's DOS does, then each again in view of all the others."""

from collections.abc import Iterator
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from hubbub.graphs._ranking import peel, strengths
from hubbub.graphs.graph import Adjacency, Graph
from hubbub.graphs.overlapping._climber import Climber
from hubbub.graphs.stop import Stop
from hubbub.graphs.subgraphs import Members, describe

_SEEDS = 12
_SEEDS_WHEN_STOPPED = 2
_SEED_GROWTH = 24
_DENSEST_PASSES = 12
# The first rounds of local search look for a replacement anywhere, the later ones only nearby.
_WIDE_ROUNDS = 2
_ROUNDS = 20
# Some set must keep this share of the top density, since the reward alone often splits the densest one.
_TOP_DENSITY_KEPT = 0.85
_ROUNDING = 1e-9


class Shape(NamedTuple):
    """What each subgraph must be like."""

    max_size: int
    connected: bool


class Selection:
    """A growing list of distinct sets. The graph lists its heaviest edges first."""

    def __init__(self, graph: Graph, adjacency: Adjacency, k: int, shape: Shape, stop: Stop) -> None:
        self.sets: list[Members] = []
        self.first_density = 0.0
        self._graph = graph
        self._adjacency = adjacency
        self._k = k
        self._shape = shape
        self._stop = stop
        self._climber = Climber(adjacency, k, *shape, stop)
        self._strength = strengths(graph, min(shape.max_size, _SEED_GROWTH) - 1)
        self._uses = np.zeros(len(graph.nodes), np.int32)

    def choose_first(self, thorough: bool) -> None:
        """The densest set. If `thorough`, by repeated peeling (Greedy++), which tends to the optimum."""
        if thorough:
            loads = np.zeros(len(self._graph.nodes))
            for _ in range(_DENSEST_PASSES if self._is_unlimited() else 1):
                if peeled := peel(self._adjacency, self._stop, head_start=loads):
                    self._climber.offer_prefixes(peeled[0][::-1].copy())
                    loads += peeled[1]
            self._offer_seeds()
            self._climb_from_best()
        self._choose_next()
        self.first_density = self._density(self.sets[0])

    def choose_rest(self, lambda_: float) -> None:
        """DOS (Algorithm 1), whose gain counts density at half its worth."""
        self._climber.price = 2 * lambda_
        while len(self.sets) < self._k and self._choose_next():
            pass

    def improve(self, lambda_: float) -> None:
        """Replaces one set at a time by one that raises the reward itself."""
        self._climber.price = lambda_
        for round_ in range(_ROUNDS):
            replaced = [self._replace(slot, wide=round_ < _WIDE_ROUNDS) for slot in range(len(self.sets))]
            if not any(replaced):
                break

    def _choose_next(self) -> bool:
        self._offer_peeled(self.sets)
        if self._stop.is_set() or self._shape.connected or not self._is_unlimited():
            self._offer_seeds()
        best = self._climber.take_best() or self._any_new_edge()
        if best:
            self.sets.append(best[1])
            self._hold(len(self.sets) - 1)
        return best is not None

    def _replace(self, slot: int, wide: bool) -> bool:
        if self._stop.is_set():
            return False
        current = self.sets[slot]
        self._climber.release(slot, current)
        self._uses[current] -= 1
        self._climber.offer(current)
        before = self._climber.take_best()
        if wide:
            self._offer_peeled(self.sets[:slot] + self.sets[slot + 1 :])
            self._climb_from_best()
            self._offer_seeds()
        self._climber.climb(current)
        after = self._climber.take_best()
        if (
            before
            and after
            and after[0] > before[0] + _ROUNDING * (abs(before[0]) + self._climber.price)
            and self._keeps_top_density(slot, after[1])
        ):
            self.sets[slot] = after[1]
        self._hold(slot)
        return self.sets[slot] is not current

    def _keeps_top_density(self, slot: int, replacement: Members) -> bool:
        sets = [*self.sets[:slot], replacement, *self.sets[slot + 1 :]]
        return any(self._density(members) >= _TOP_DENSITY_KEPT * self.first_density for members in sets)

    def _hold(self, slot: int) -> None:
        self._climber.hold(slot, self.sets[slot])
        self._uses[self.sets[slot]] += 1

    def _offer_peeled(self, others: list[Members]) -> None:
        """Peel (Algorithm 2), with Modify (Algorithm 3) wherever it comes upon one of the others."""
        peeled = peel(self._adjacency, self._stop, others, 2 * self._climber.price)
        if not peeled:
            return
        order = peeled[0][::-1].copy()
        for length in self._climber.offer_prefixes(order):
            if not self._climber.modify(order[:length]) and self._shape.max_size >= 3:
                for wedge in islice(self._wedges(), 3 * len(others) + 1):
                    self._climber.offer(wedge)

    def _offer_seeds(self) -> None:
        """Grows sets around strong, little-used nodes. Peeling alone misses small dense groups."""
        priority = self._strength / (1 + self._uses) ** 2
        for _ in range(_SEEDS_WHEN_STOPPED if self._stop.is_set() else _SEEDS):
            seed = int(priority.argmax())
            if priority[seed] == 0:
                break
            priority[seed] = priority[self._climber.grow(seed, _SEED_GROWTH)] = 0

    def _climb_from_best(self) -> None:
        if best := self._climber.take_best():
            self._climber.climb(best[1])

    def _any_new_edge(self) -> tuple[float, Members] | None:
        """The last resort, when every set that was tried is already chosen or breaks the limits."""
        ends = zip(self._graph.sources, self._graph.targets, strict=True)
        for edge in islice(ends, len(self.sets) + 1):
            self._climber.offer(np.array(edge, np.int32))
        return self._climber.take_best()

    def _wedges(self) -> Iterator[Members]:
        """Connected sets of three nodes; a triangle comes three times."""
        starts, neighbours, _ = self._adjacency
        for centre in np.argsort(-self._strength, kind="stable"):
            for ends in combinations(neighbours[starts[centre] : starts[centre + 1]], 2):
                yield np.array([centre, *ends], np.int32)

    def _density(self, members: Members) -> float:
        return describe(self._graph, self._adjacency, members)[1] / len(members)

    def _is_unlimited(self) -> bool:
        return self._shape.max_size == len(self._graph.nodes)
