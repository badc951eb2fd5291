import random

import numpy as np
import pytest

from hubbub.graphs import Graph, Stop
from hubbub.graphs._ranking import peel, strengths
from hubbub.graphs.graph import Adjacency
from hubbub.graphs.subgraphs import heaviest_first
from tests.support.small_graphs import random_graph, stopped


@pytest.mark.parametrize("seed", range(36))
def test_peeling_always_removes_a_node_of_least_adjusted_degree(seed):
    graph, rng = random_graph(seed, 14), random.Random(seed)
    earlier = [rng.sample(range(14), rng.randint(1, 14)) for _ in range(seed % 5)]
    aversion = 4 * rng.random()
    sets = [np.array(members, np.int32) for members in earlier]
    order, degrees = peel(Adjacency.of(Graph.of(graph)), Stop(), sets, aversion)

    for node in order.tolist():
        degree = dict(graph.degree(weight="weight"))
        adjusted = dict(degree)
        for members in earlier:
            left = degree.keys() & members
            for member in left:
                adjusted[member] -= aversion * len(left) / len(members)
        assert adjusted[node] == pytest.approx(min(adjusted.values()), abs=1e-9)
        assert degrees[node] == pytest.approx(degree[node], abs=1e-9)
        graph.remove_node(node)
    assert not graph


def test_a_head_start_keeps_a_node_in_longer():
    path = Adjacency.of(Graph.of([(0, 1), (1, 2)]))
    order, _ = peel(path, Stop(), head_start=np.array([0.0, 0, 5]))
    assert order.tolist() == [0, 1, 2]


def test_a_stopped_peel_gives_nothing():
    assert peel(Adjacency.of(Graph.of([(0, 1)])), stopped()) is None


def test_strength_counts_only_the_heaviest_edges():
    star = heaviest_first(Graph.of([(0, 1, 1), (0, 2, 4), (0, 3, 2)]))
    assert strengths(star, 2).tolist() == [6, 1, 4, 2]
