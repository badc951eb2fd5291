"""Smaller graphs made from a graph. Their nodes are plain positions."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from hubbub.graphs.graph import Graph
from hubbub.graphs.steiner._components import components

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
Mask: TypeAlias = NDArray[np.bool_]


def positions(mask: Mask) -> Indices:
    return np.flatnonzero(mask).astype(np.int32)


def induced(graph: Graph, inside: Mask) -> Graph:
    """Node i of the result is node `positions(inside)[i]` of the graph."""
    renumbered = np.cumsum(inside, dtype=np.int32) - 1
    edges = inside[graph.sources] & inside[graph.targets]
    sources, targets = renumbered[graph.sources[edges]], renumbered[graph.targets[edges]]
    return Graph(range(np.count_nonzero(inside)), sources, targets, graph.weights[edges])


def within(graph: Graph, centres: Mask, radius: int) -> Mask:
    """The union of the balls around the centres."""
    reached = centres.copy()
    for _ in range(radius if centres.any() else 0):
        leaving = reached[graph.sources] != reached[graph.targets]
        reached[graph.sources[leaving]] = reached[graph.targets[leaving]] = True
    return reached


def groups_joined_by(graph: Graph, edges: Mask) -> Indices:
    """Numbers the connected components that these edges alone make."""
    return components(len(graph.nodes), graph.sources[edges], graph.targets[edges])


def contracted(graph: Graph, groups: Indices) -> tuple[Graph, Indices]:
    """A node for each group, and between two groups their cheapest edge, whose number is returned too."""
    one, other = groups[graph.sources], groups[graph.targets]
    low, high = np.minimum(one, other), np.maximum(one, other)
    edges = positions(low != high)
    edges = edges[np.argsort(graph.weights[edges], kind="stable")]
    edges = edges[np.unique(low[edges].astype(np.int64) << 32 | high[edges], return_index=True)[1]]
    return Graph(range(groups.max() + 1), low[edges], high[edges], graph.weights[edges]), edges
