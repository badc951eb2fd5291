"""The compiled loops against brute force."""

from collections import Counter
from itertools import combinations, pairwise, permutations, product
from math import inf
from random import Random

import networkx as nx
import numpy as np
import pytest

from hubbub.graphs.motifs._catalogue import Catalogue
from hubbub.graphs.motifs._independent_set import choose
from hubbub.graphs.motifs._occurrences import Enumerator
from hubbub.graphs.motifs.database import Database
from hubbub.graphs.motifs.survey import Batch
from tests.support.motifs import random_rows, rows_of


def listed(database, max_nodes=10, budget=10_000, seed=0):
    batch = Batch(*Enumerator(database, max_nodes, budget, seed).occurrences(0, 10**9))
    return batch, [frozenset(batch.edges[start:end].tolist()) for start, end in pairwise(batch.starts)]


def as_networkx(database):
    graph = nx.DiGraph()
    for edge, ends in enumerate(zip(database.sources.tolist(), database.targets.tolist(), strict=True)):
        graph.add_edge(*ends, number=edge)
    return graph


@pytest.mark.parametrize("seed", range(25))
def test_lists_each_connected_induced_subgraph_once(seed):
    random = Random(seed)
    database = Database.of({name: random_rows(random, 7, random.randint(2, 14)) for name in "ab"})
    graph, expected = as_networkx(database), Counter()
    for start, end in pairwise(database.node_starts):
        for size in range(3, 7):
            for nodes in combinations(range(start, end), size):
                part = graph.subgraph(nodes)
                if nx.is_weakly_connected(part):
                    edges = frozenset(number for *_, number in part.edges(data="number"))
                    closed = all(len(set(nx.all_neighbors(part, node)) - {node}) >= 2 for node in nodes)
                    expected[edges, size, closed] += 1
    batch, occurrences = listed(database, max_nodes=6)
    assert Counter(zip(occurrences, batch.sizes.tolist(), batch.closed.tolist(), strict=True)) == expected


def test_budget_admits_whole_sizes_only():
    star = Database.of({"star": rows_of((0, leaf) for leaf in range(1, 11))})
    assert Counter(listed(star, budget=45 + 120)[0].sizes.tolist()) == {3: 45, 4: 120}
    assert Counter(listed(star, budget=45 + 119)[0].sizes.tolist()) == {3: 45}


def test_triples_past_the_budget_are_a_seeded_sample():
    star = Database.of({"star": rows_of((0, leaf) for leaf in range(1, 5_000))})
    _, sample = listed(star, budget=200)
    assert 50 < len(set(sample)) == len(sample) <= 200
    assert {len(edges) for edges in sample} == {2}
    assert sample == listed(star, budget=200)[1] != listed(star, budget=200, seed=1)[1]


def identify_whole_graphs(graphs):
    database = Database.of(dict(enumerate(graphs)))
    catalogue = Catalogue(database)
    edges = np.arange(len(database.sources), dtype=np.int32)
    numbers, nodes = catalogue.identify(database.edge_starts.astype(np.int64), edges, np.arange(len(graphs)))
    for rows, number, order in zip(graphs, numbers, nodes, strict=True):
        labels, shape = catalogue.shape(number)
        placed = [
            (database.nodes[node], database.labels[label]) for node, label in zip(order, labels, strict=False)
        ]
        assert {(placed[u], placed[v]) for u, v in shape} == {((u, a), (v, b)) for u, v, a, b, _ in rows}
    return numbers.tolist()


def test_motifs_share_a_number_only_if_isomorphic():
    def min_form(rows):
        return min(
            sorted((order[u], order[v], a, b) for u, v, a, b, _ in rows) for order in permutations(range(4))
        )

    random = Random(0)
    graphs = [
        random_rows(random, 4, random.randint(2, 9), labels=random.choice(["a", "ab"])) for _ in range(1500)
    ]
    numbers, forms = identify_whole_graphs(graphs), [tuple(min_form(rows)) for rows in graphs]
    assert len(set(numbers)) == len(set(forms)) == len(set(zip(numbers, forms, strict=True))) < len(graphs)


def test_symmetric_motifs_keep_their_number_however_they_are_written():
    random = Random(0)
    shapes = [nx.star_graph(9), nx.complete_graph(10), nx.cycle_graph(10), nx.complete_bipartite_graph(5, 5)]
    # Colour refinement cannot tell regular graphs of one degree apart.
    shapes += [nx.petersen_graph(), nx.circular_ladder_graph(5), nx.circulant_graph(10, [1, 5])]
    shapes += [nx.complement(nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(7)))]
    graphs = []
    for shape, _ in product(shapes, range(8)):
        names = random.sample(range(10), 10)
        edges = [(names[u], names[v]) for u, v in shape.to_directed().edges]
        graphs.append(rows_of(random.sample(edges, len(edges))))
    assert identify_whole_graphs(graphs) == [number for number in range(len(shapes)) for _ in range(8)]


def explicit_preferences(occurrences, multiplicities, weighted):
    """Builds the occurrence graph, with a node for each choice of edge copies. Lower is preferred."""
    nodes = [
        (index, set(copies))
        for index, edges in enumerate(occurrences)
        for copies in product(*([(edge, copy) for copy in range(multiplicities[edge])] for edge in edges))
    ]
    preferences = {}
    for index, copies in nodes:
        near = [len(other) for _, other in nodes if other is not copies and other & copies]
        priority = len(copies) / (min(len(copies), len(near)) * max(near)) if near else inf
        preferences[index] = (-priority, -len(copies), len(near)) if weighted else (len(near), -len(copies))
    return preferences


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_each_choice_is_that_of_the_explicit_occurrence_graph(seed, weighted):
    rows = random_rows(Random(seed), 9, 12, multiplicities=(1, 1, 2, 3) if seed % 2 else (1,))
    database = Database.of({"graph": rows})
    batch, occurrences = listed(database, max_nodes=4)
    left = database.multiplicities.copy()
    chosen, copies = choose(batch.graph_starts, batch.starts, batch.edges, left, weighted, bytearray(1))
    for index, count in zip(chosen, copies, strict=True):
        preferences = explicit_preferences(occurrences, left, weighted)
        assert preferences[index] == min(preferences.values())
        edges = list(occurrences[index])
        assert count == left[edges].min()
        left[edges] -= count
    assert not explicit_preferences(occurrences, left, weighted)
