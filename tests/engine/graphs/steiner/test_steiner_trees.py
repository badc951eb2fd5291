import json
from random import Random

import networkx as nx
import numpy as np
import pytest

from hubbub.graphs import Stop, heaviest_signed_subgraph, steiner_tree
from hubbub.graphs.steiner import colouring
from hubbub.graphs.steiner._pruning import prune
from hubbub.graphs.steiner.local_search import TreeSearch
from hubbub_schemas.errors import InputError
from hubbub_workers.files import read_graph
from hubbub_workers.files.tables import read_table
from tests.support.connected_sets import (
    best_net_worth,
    connected_sets,
    heaviest_connected_edges,
    random_graph,
)


def instance(seed, size):
    random = Random(seed)
    graph = random_graph(random, size, mean_degree=3)
    nx.set_edge_attributes(graph, {edge: random.randint(0, 9) for edge in graph.edges}, "weight")
    return graph, {node: random.choice([0, random.randint(1, 14)]) for node in graph}


def checked_tree(graph, prizes, **options):
    tree = steiner_tree(graph, prizes, **options)
    drawn = nx.Graph(tree.edges)
    drawn.add_nodes_from(tree.nodes)
    assert nx.is_tree(drawn)
    assert (len(drawn), drawn.size()) == (len(tree.nodes), len(tree.edges))
    cost = sum(graph.edges[edge]["weight"] for edge in tree.edges)
    assert tree.net_worth == sum(prizes[node] for node in tree.nodes) - cost
    return tree


@pytest.fixture
def colour_coding_alone(monkeypatch):
    monkeypatch.setattr(TreeSearch, "first_pass", lambda self: self.span(np.zeros(1, np.int32)))
    monkeypatch.setattr(TreeSearch, "improve", lambda _, tree, steps: tree)


@pytest.mark.parametrize("seed", range(12))
def test_local_search_alone_finds_the_optimum(seed):
    graph, prizes = instance(seed, 10)
    assert checked_tree(graph, prizes, k=1).net_worth == best_net_worth(graph, prizes)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.usefixtures("colour_coding_alone")
def test_colour_coding_alone_solves_a_graph_of_k_nodes(seed):
    graph, prizes = instance(seed, 9)
    tree = checked_tree(graph, prizes)
    assert (tree.net_worth, str(tree.guarantee)) == (best_net_worth(graph, prizes), "optimal")


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.usefixtures("colour_coding_alone")
def test_colour_coding_alone_matches_every_tree_of_k_nodes(seed):
    graph, prizes = instance(seed, 30)
    tree = checked_tree(graph, prizes, k=4, epsilon=1e-6)
    assert tree.net_worth >= best_net_worth(graph, prizes, limit=4)
    assert (tree.guarantee.kind, tree.guarantee.k) == ("up_to_k", 4)


@pytest.mark.usefixtures("colour_coding_alone")
def test_a_table_that_would_not_fit_weakens_the_guarantee(monkeypatch):
    monkeypatch.setattr(colouring, "_MAX_CELLS", 30 << 3)
    assert checked_tree(*instance(0, 30), k=8).guarantee.k == 3
    monkeypatch.setattr(colouring, "_MAX_PIECES", 10)
    assert checked_tree(*instance(0, 30), k=8).guarantee.kind == "none"


@pytest.mark.parametrize("limit", [1, 2, 4, 12])
def test_pruning_finds_the_best_subtree_of_a_forest(limit):
    random = np.random.default_rng(limit)
    for _ in range(40):
        parents = np.array([-1, *(random.integers(n) for n in range(1, 8)), -1, 8, 8, 9], np.int32)
        weights, costs = random.normal(0.5, 1, 12), random.random(12)
        forest = nx.Graph((node, parent) for node, parent in enumerate(parents.tolist()) if parent >= 0)
        worths = {
            nodes: weights[list(nodes)].sum() - costs[sorted(nodes)[1:]].sum()
            for nodes in connected_sets(forest, limit)
        }
        assert prune(weights, parents, costs, limit).tolist() == sorted(max(worths, key=worths.get))


@pytest.mark.parametrize("seed", range(15))
def test_the_heaviest_signed_subgraph_equals_brute_force(seed):
    random = Random(seed)
    graph = random_graph(random, 8, mean_degree=2.3)
    nx.set_edge_attributes(
        graph, {edge: random.choice([-4, -2, -1, 0, 3, 5]) for edge in graph.edges}, "weight"
    )
    found = heaviest_signed_subgraph(graph)
    assert found.weight == heaviest_connected_edges(graph)
    assert found.weight == sum(graph.edges[edge]["weight"] for edge in found.edges)
    assert nx.is_connected(nx.Graph(found.edges))
    assert set(nx.Graph(found.edges)) == set(found.nodes)


def test_a_seed_fixes_the_result():
    graph, prizes = instance(1, 20)
    assert steiner_tree(graph, prizes, k=3, seed=7) == steiner_tree(graph, prizes, k=3, seed=7)


def test_a_search_stopped_at_once_returns_the_best_node():
    graph, prizes = instance(1, 40)
    stop = Stop()
    stop.set()
    tree = checked_tree(graph, prizes, stop=stop)
    assert (tree.net_worth, tree.guarantee.kind, tree.complete) == (max(prizes.values()), "none", False)


def test_degenerate_graphs():
    assert steiner_tree([], {}).nodes == heaviest_signed_subgraph([]).nodes == ()
    assert steiner_tree([("a", "b")], {}).net_worth == 0
    assert steiner_tree([("a", "b")], {"a": 2, "b": 2, "alone": 4}).nodes == ("alone",)
    assert heaviest_signed_subgraph([("a", "b", -1)]).edges == ()


def test_negative_prizes_and_costs_are_refused():
    with pytest.raises(InputError, match="Node 'a' has prize -1; give zero or more"):
        steiner_tree([("a", "b")], {"a": -1})
    with pytest.raises(InputError, match="weight -1"):
        steiner_tree([("a", "b", -1)], {"a": 1})


@pytest.mark.parametrize("name", ["K100.8", "P100.1"])
def test_published_optima_are_reached(shared, name):
    folder = shared / "graphs" / "steiner"
    prizes = {row.text("node"): row.number("prize") for row in read_table(folder / f"{name}.prizes.csv")}
    tree = steiner_tree(read_graph(folder / f"{name}.tsv.gz"), prizes, k=3)
    assert tree.net_worth == json.loads((folder / "expected.json").read_text())[name]["optimum_net_worth"]
