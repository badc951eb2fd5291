"""Merges nodes into supernodes, so that a few colours cover a large set."""

import numpy as np

from hubbub.graphs.graph import Adjacency, Graph
from hubbub.graphs.scan.objective import Objective
from hubbub.graphs.steiner.reshape import Floats, Indices, contracted, groups_joined_by, positions
from hubbub.graphs.stop import Stop


def refine(graph: Graph, objective: Objective, known_score: float, beta: float, stop: Stop) -> Indices:
    """Each node's supernode. With `beta` = 1, a set that beats the known score loses nothing by it.

    A neighbour whose ratio of gain to size is at least a set's never lowers its score (Lemmas 9.3, 9.8).
    So neighbours merge if their ratios are at least that of any set worth finding. For a count of significant
    nodes that ratio is 1, which gives the paper's components of significant nodes.
    """
    ratio = objective.highest_ratio(known_score)
    can_merge = objective.ratios >= ratio
    groups = groups_joined_by(graph, can_merge[graph.sources] & can_merge[graph.targets])
    if beta == 1:
        return groups
    gains, sizes = np.bincount(groups, objective.gains), np.bincount(groups, objective.sizes)
    slack = (gains - beta * ratio * sizes).astype(np.float64)
    return _bridge(contracted(graph, groups)[0], np.unique(groups[can_merge]), slack, stop)[groups]


def _bridge(graph: Graph, supernodes: Indices, slack: Floats, stop: Stop) -> Indices:
    """Approximate refinement: a node joins the supernodes it touches, if their slack makes up for it."""
    starts, neighbours, _ = Adjacency.of(graph)
    is_super = np.zeros(len(slack), bool)
    is_super[supernodes] = True
    touching = np.bincount(neighbours[np.repeat(is_super, np.diff(starts))], minlength=len(slack))
    leaders = list(range(len(slack)))

    def leader(node: int) -> int:
        while leaders[node] != node:
            leaders[node] = leaders[leaders[node]]
            node = leaders[node]
        return node

    for bridge in positions(touching > 1).tolist():
        if stop.is_set():
            break
        around = neighbours[starts[bridge] : starts[bridge + 1]]
        joined = list({leader(node) for node in around[is_super[around]].tolist()})
        if len(joined) > 1 and slack[bridge] + slack[joined].sum() >= 0:
            slack[bridge] += slack[joined].sum()
            for node in joined:
                leaders[node] = bridge
    return np.unique([leader(node) for node in range(len(slack))], return_inverse=True)[1].astype(np.int32)
