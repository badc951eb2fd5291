import json
import math
import threading
from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from hubbub.graphs import Graph, HeavySubgraph, Stop, heaviest_subgraphs
from hubbub.graphs.heaviest import solver
from hubbub.graphs.heaviest._branch import branch_and_bound
from hubbub.graphs.subgraphs import heaviest_first
from hubbub_schemas.errors import InputError
from hubbub_workers.files import read_graph
from tests.support.small_graphs import clique, random_graph, stopped, weight_among

NODES = 13
SEEDS = range(48)


@cache
def all_sets():
    return (np.arange(1 << NODES)[:, None] >> np.arange(NODES) & 1).astype(float)


def brute_force(graph, without=()):
    """The optimum for each size."""
    sets = all_sets()[~all_sets()[:, list(without)].any(axis=1)]
    weights = ((sets @ nx.to_numpy_array(graph)) * sets).sum(axis=1) / 2
    optima = np.zeros(NODES + 1)
    np.maximum.at(optima, sets.sum(axis=1).astype(int), weights)
    return optima.tolist()


def close_to(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def check_honest(graph, k, results):
    """Disjoint sets of k, heaviest first, with true weights and true bounds."""
    used = set()
    for found in results:
        assert len(set(found.nodes) - used) == len(found.nodes) == k
        assert found.weight == close_to(weight_among(graph, found.nodes))
        assert found.upper_bound >= brute_force(graph, used)[k] * (1 - 1e-9)
        assert found.optimal == (found.weight == found.upper_bound)
        used.update(found.nodes)
    assert [found.weight for found in results] == sorted((found.weight for found in results), reverse=True)


@pytest.mark.parametrize("first_try", [0, math.inf], ids=["by smaller sizes", "directly"])
@pytest.mark.parametrize("seed", SEEDS)
def test_every_size_agrees_with_brute_force(seed, first_try, monkeypatch):
    monkeypatch.setattr(solver, "_FIRST_TRY_STEPS", first_try)
    graph = random_graph(seed, NODES)
    optima = brute_force(graph)
    for k in range(2, NODES + 1):
        (found,) = heaviest_subgraphs(graph, k)
        assert found.optimal
        assert len(set(found.nodes)) == k
        assert weight_among(graph, found.nodes) == close_to(optima[k])


@pytest.mark.parametrize("seed", SEEDS)
def test_branching_needs_no_good_incumbent_and_its_bound_holds_wherever_it_ends(seed):
    graph = random_graph(seed, NODES)
    edges, optima = heaviest_first(Graph.of(graph)), brute_force(graph)
    nothing = (0.0, np.empty(0, np.int32))
    for k in range(2, NODES):
        for ceilings in [*optima[:k], math.inf], [math.inf] * (k + 1):
            (weight, _), bound = branch_and_bound(edges, k, nothing, ceilings, (1, math.inf, 1e9), Stop())
            assert weight == bound == close_to(optima[k])
            for limits in (
                (1.3, math.inf, 1e9),
                (1, 0, 1e9),
                (1, 200, 1e9),
                (1, 600, 1e9),
                (1, math.inf, 2000),
            ):
                (weight, members), bound = branch_and_bound(edges, k, nothing, ceilings, limits, Stop())
                assert len(members) <= k
                assert weight == close_to(weight_among(graph, members.tolist()))
                assert bound >= optima[k] * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_a_large_even_graph_agrees_with_trying_every_pair_beside_every_edge(seed):
    """Only branches of hundreds of candidates go without tightening between pivots."""
    graph, rng = nx.random_regular_graph(5, 300, seed), np.random.default_rng(seed)
    graph.add_weighted_edges_from([(u, v, rng.uniform(0.8, 1)) for u, v in graph.edges])
    weights, optimum = nx.to_numpy_array(graph, range(300)), 0
    for u, v in graph.edges:
        ties = weights[u] + weights[v]
        ties[[u, v]] = -np.inf
        pairs = weights + ties + ties[:, None]
        np.fill_diagonal(pairs, 0)
        optimum = max(optimum, weights[u, v] + pairs.max())
    ceilings, nothing = [0, 0, 1, 3, math.inf], (0.0, np.empty(0, np.int32))
    edges = heaviest_first(Graph.of(graph))
    (weight, _), bound = branch_and_bound(edges, 4, nothing, ceilings, (1, math.inf, 1e9), Stop())
    assert weight == bound == close_to(optimum)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_of_the_top_sets_is_the_heaviest_outside_those_before(seed):
    graph, k = random_graph(seed, NODES), 2 + seed % 5
    results = heaviest_subgraphs(graph, k, top=4)
    check_honest(graph, k, results)
    assert all(found.optimal for found in results)
    used = [node for found in results for node in found.nodes]
    assert len(results) == 4 or brute_force(graph, used)[k] == 0


@pytest.mark.parametrize("seed", SEEDS)
def test_an_approximation_keeps_its_ratio(seed):
    graph, k = random_graph(seed, NODES), 3 + seed % 4
    results = heaviest_subgraphs(graph, k, top=2, approximation=1.5)
    check_honest(graph, k, results)
    assert all(found.upper_bound <= 1.5 * found.weight * (1 + 1e-9) for found in results)


@pytest.mark.parametrize(
    "options",
    [{"stop": stopped()}, {"max_bytes": 0}, {"method": "core"}, {"method": "core", "stop": stopped()}],
)
def test_an_inexact_search_is_honest(options):
    unproven = 0
    for seed in SEEDS:
        graph, k = random_graph(seed, NODES), 3 + seed % 4
        results = heaviest_subgraphs(graph, k, top=3, **options)
        check_honest(graph, k, results)
        unproven += not results[0].optimal
    assert unproven


@pytest.mark.parametrize("seed", SEEDS)
def test_no_swap_improves_the_core_heuristic(seed):
    graph = random_graph(seed, NODES)
    (found,) = heaviest_subgraphs(graph, 5, method="core")
    for kept in combinations(found.nodes, 4):
        for entrant in graph.nodes - found.nodes:
            assert weight_among(graph, [*kept, entrant]) <= found.weight * (1 + 1e-9)


def test_the_core_heuristic_misses_the_heavy_edge_of_the_papers_figure_1():
    edges = [*clique(range(5)), ("u", "v", 3)]
    assert heaviest_subgraphs(edges, 2, method="core")[0].weight == 1
    assert heaviest_subgraphs(edges, 2) == [HeavySubgraph(("u", "v"), 3, 3, True)]


def test_a_hard_search_is_stopped_from_another_thread():
    graph, stop = Graph.of(nx.gnp_random_graph(300, 0.3, seed=1)), Stop()
    threading.Timer(0.1, stop.set).start()
    results = heaviest_subgraphs(graph, 20, top=5, stop=stop)
    assert [len(found.nodes) for found in results] == [20] * 5
    assert all(0 < found.weight < found.upper_bound and not found.optimal for found in results)


def test_tiny_graphs():
    assert heaviest_subgraphs([], 5) == []
    assert heaviest_subgraphs([("a", "a", 4)], 5) == [HeavySubgraph(("a",), 0, 0, True)]
    assert heaviest_subgraphs([("a", "b", 2)], 10**30, top=3) == [HeavySubgraph(("a", "b"), 2, 2, True)]


def test_padding_spares_the_next_subgraph():
    graph = nx.Graph([("a", "b", {"weight": 5}), ("c", "d", {"weight": 4})])
    graph.add_nodes_from("xy")
    assert [found.weight for found in heaviest_subgraphs(graph, 3, top=2)] == [5, 4]


def test_the_callers_graph_is_left_as_it_was():
    graph = Graph.of(clique(range(6)))
    heaviest_subgraphs(graph, 2, top=3)
    assert graph.weights.tolist() == [1] * 15


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("k", 1),
        ("k", 2.5),
        ("top", 0),
        ("approximation", 0.5),
        ("approximation", math.nan),
        ("method", "best"),
    ],
)
def test_a_bad_parameter_is_named(name, value):
    with pytest.raises(InputError, match=f"^{name} is"):
        heaviest_subgraphs([(0, 1)], **{"k": 2, name: value})


def test_the_known_optima_of_real_graphs_are_proven(shared):
    folder = shared / "graphs" / "heaviest"
    for name, cases in json.loads((folder / "expected.json").read_text()).items():
        graph = read_graph(folder / f"{name}.tsv.gz")
        for k, case in cases.items():
            (found,) = heaviest_subgraphs(graph, int(k))
            assert (found.weight, found.optimal) == (pytest.approx(case["optimum"]), True), (name, k)
