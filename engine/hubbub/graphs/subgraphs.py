"""Small steps that the searches for heavy and for overlapping subgraphs have in common."""

import math
from collections.abc import Hashable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from hubbub.graphs.graph import Adjacency, Graph

Members: TypeAlias = NDArray[np.int32]
"""A set of nodes, as positions in `Graph.nodes`."""


def heaviest_first(graph: Graph) -> Graph:
    """The same graph with its edges by falling weight, and without those that weigh nothing."""
    order = np.argsort(-graph.weights, kind="stable")[: np.count_nonzero(graph.weights)]
    return Graph(graph.nodes, graph.sources[order], graph.targets[order], graph.weights[order])


def describe(graph: Graph, adjacency: Adjacency, members: Members) -> tuple[tuple[Hashable, ...], float]:
    """The members' names, the most strongly tied first, and the weight among them."""
    inside = np.zeros(len(graph.nodes), bool)
    inside[members] = True
    ties = {}
    for node in sorted(members.tolist()):
        edges = slice(adjacency.starts[node], adjacency.starts[node + 1])
        ties[node] = adjacency.weights[edges][inside[adjacency.neighbours[edges]]].tolist()
    ranked = sorted(ties, key=lambda node: -math.fsum(ties[node]))
    weight = math.fsum(tie for node in ranked for tie in ties[node]) / 2
    return tuple(graph.nodes[node] for node in ranked), weight
