"""The top disjoint heaviest subgraphs: find one, take its nodes out, and repeat."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from hubbub.graphs._ranking import strengths
from hubbub.graphs.checks import at_least, one_of, stop_or_new, whole_number
from hubbub.graphs.graph import Adjacency, Graph, GraphLike
from hubbub.graphs.heaviest.solver import Limits, Solver
from hubbub.graphs.stop import Stop
from hubbub.graphs.subgraphs import Members, describe, heaviest_first

_ROUNDING = 1e-11


@dataclass(frozen=True)
class HeavySubgraph:
    nodes: tuple[Hashable, ...]
    """The most strongly tied first."""
    weight: float
    """The sum of the edges among the nodes."""
    upper_bound: float
    """No k nodes outside the subgraphs listed before this one weigh more."""
    optimal: bool
    """Whether the weight is proven to reach that bound."""


def heaviest_subgraphs(
    graph: GraphLike,
    k: int,
    *,
    top: int = 1,
    approximation: float = 1.0,
    method: Literal["exact", "core"] = "exact",
    max_bytes: int = 1 << 30,
    stop: Stop | None = None,
) -> list[HeavySubgraph]:
    """Up to `top` disjoint sets of k nodes, each the heaviest outside those before it.

    The list ends early once no edge or fewer than k nodes are left. A graph of fewer than k nodes
    is returned whole.

    `method="exact"` is branch and bound, which settles for `weight * approximation >= upper_bound`.
    `method="core"` is the weighted core heuristic with local search, which guarantees nothing.
    If `stop` is set, or the open branches would pass `max_bytes`, each set is the best found so far.
    """
    whole_number("k", k, 2)
    whole_number("top", top, 1)
    whole_number("max_bytes", max_bytes, 0)
    at_least("approximation", approximation, 1)
    one_of("method", method, "exact", "core")
    stop = stop_or_new(stop)
    rest = _Remainder(heaviest_first(Graph.of(graph)))
    k = min(k, len(rest.graph.nodes))
    found: list[_Found] = []
    while k and len(found) < top:
        solver = Solver(rest.graph, rest.adjacency, stop)
        limits = Limits(approximation, math.inf, max_bytes)
        members, bound = solver.exact(k, limits) if method == "exact" else solver.core(k)
        if found:
            # The previous bound holds for this smaller graph too, and may beat that of a stopped search.
            bound = min(bound, found[-1].bound)
        members = rest.pad(members, k)
        found.append(_Found(*describe(rest.graph, rest.adjacency, members), bound))
        rest.remove(members)
        if not len(rest.graph.weights) or np.count_nonzero(rest.free) < k:
            break
    return _ranked(found)


class _Found(NamedTuple):
    nodes: tuple[Hashable, ...]
    weight: float
    bound: float


class _Remainder:
    """The graph outside the subgraphs found so far. Their nodes keep their numbers, and lose their edges."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.adjacency = Adjacency.of(graph)
        self.free = np.ones(len(graph.nodes), bool)

    def pad(self, members: Members, k: int) -> Members:
        """The members that add weight, filled up to k with the nodes that later subgraphs will miss least."""
        sources, targets = self.graph.sources, self.graph.targets
        inner = np.isin(sources, members) & np.isin(targets, members)
        members = np.union1d(sources[inner], targets[inner])
        if len(members) == k:
            return members
        spare = np.setdiff1d(np.flatnonzero(self.free), members).astype(np.int32)
        weakest = np.argsort(strengths(self.graph, k - 1)[spare], kind="stable")
        return np.concatenate([members, spare[weakest[: k - len(members)]]])

    def remove(self, members: Members) -> None:
        self.free[members] = False
        graph, (starts, neighbours, weights) = self.graph, self.adjacency
        kept = self.free[graph.sources] & self.free[graph.targets]
        self.graph = Graph(graph.nodes, graph.sources[kept], graph.targets[kept], graph.weights[kept])
        weights[~(self.free[neighbours] & np.repeat(self.free, np.diff(starts)))] = 0


def _ranked(found: list[_Found]) -> list[HeavySubgraph]:
    """Heaviest first. A search that was not exact may have come upon a heavier set later."""
    ranked = []
    listed = [False] * (len(found) + 1)
    earliest = 0
    for index in sorted(range(len(found)), key=lambda index: -found[index].weight):
        nodes, weight, _ = found[index]
        # The earliest search whose set is not yet listed covered every node outside the listed sets, so its
        # bound holds here.
        bound = found[earliest].bound
        optimal = bound <= weight * (1 + _ROUNDING)
        ranked.append(HeavySubgraph(nodes, weight, weight if optimal else bound, optimal))
        listed[index] = True
        earliest = listed.index(False, earliest)
    return ranked
