"""The planted subgraphs of Galbrun, Gionis and Tatti's section 6.1, and its measures of recovery."""

import random
from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from hubbub.graphs import overlapping_subgraphs

MODELS = ("Erdős-Rényi", "Barabási-Albert")
EDGE_CHANCES = (0.6, 0.675, 0.75, 0.825, 0.9)
# The paper does not say how many edges a new node brings.
ATTACHMENTS = (3, 4, 5, 6, 7)
FLIP_CHANCE = 0.01
BACKBONE = 150


class Network(NamedTuple):
    model: str
    overlap: bool
    noisy: bool


class Agreement(NamedTuple):
    nmi: float
    f1_of_detected: float
    f1_of_planted: float
    omega: float


def plant(network: Network, seed: int) -> tuple[Any, list[list[int]]]:
    """Five groups of 30 nodes or, in a ring that shares 10 with each neighbour, of 40."""
    rng = random.Random(seed)
    size = 40 if network.overlap else 30
    groups = [[(first + step) % BACKBONE for step in range(size)] for first in range(0, BACKBONE, 30)]
    graph = nx.empty_graph(2 * BACKBONE if network.noisy else BACKBONE)
    for group, chance, attachment in zip(groups, EDGE_CHANCES, ATTACHMENTS, strict=True):
        if network.model == MODELS[0]:
            inner = nx.gnp_random_graph(size, chance, rng)
        else:
            inner = nx.barabasi_albert_graph(size, attachment, rng)
        nodes = rng.sample(group, size)
        graph.add_edges_from((nodes[u], nodes[v]) for u, v in inner.edges)
    if network.noisy:
        for pair in combinations(graph, 2):
            if rng.random() < FLIP_CHANCE:
                (graph.remove_edge if graph.has_edge(*pair) else graph.add_edge)(*pair)
    return graph, groups


def mean_agreement(network: Network, beta: float, improve: bool, repeats: int = 10) -> Agreement:
    scores = []
    for seed in range(repeats):
        graph, groups = plant(network, seed)
        result = overlapping_subgraphs(graph, len(groups), beta=beta, improve=improve)
        detected = [subgraph.nodes for subgraph in result.subgraphs]
        scores.append(agreement(memberships(groups, len(graph)), memberships(detected, len(graph))))
    return Agreement(*np.mean(scores, axis=0).tolist())


def memberships(groups: Sequence[Sequence[Any]], node_count: int) -> NDArray[np.float64]:
    return np.array([np.isin(np.arange(node_count), group) for group in groups], float)


def agreement(planted: NDArray[np.float64], detected: NDArray[np.float64]) -> Agreement:
    f1 = 2 * (planted @ detected.T) / (planted.sum(axis=1)[:, None] + detected.sum(axis=1))
    same_count = planted.T @ planted == detected.T @ detected
    omega = same_count[np.triu_indices(len(same_count), 1)].mean()
    nmi = 1 - (unexplained(planted, detected) + unexplained(detected, planted)) / 2
    return Agreement(nmi, f1.max(axis=0).mean(), f1.max(axis=1).mean(), omega)


def unexplained(these: NDArray[np.float64], those: NDArray[np.float64]) -> float:
    """The normalised conditional entropy of one cover given another (Lancichinetti, Fortunato, Kertész)."""

    def bits(share: Any) -> Any:
        return -share * np.log2(np.maximum(share, 1e-300))

    own, other = (bits(cover.mean(axis=1)) + bits(1 - cover.mean(axis=1)) for cover in (these, those))
    both, first, second, neither = (
        bits(x @ y.T / these.shape[1]) for x in (these, 1 - these) for y in (those, 1 - those)
    )
    # A group may not be explained by its complement.
    given = np.where(both + neither > first + second, both + first + second + neither - other, own[:, None])
    return float(np.mean(np.divide(given.min(axis=1), own, out=np.ones_like(own), where=own > 0)))
