import json
import math
import threading
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from hubbub.graphs import Graph, Stop, overlap_profile, overlap_reward, overlapping_subgraphs
from hubbub.graphs.graph import Adjacency
from hubbub.graphs.overlapping._climber import Climber
from hubbub_schemas.errors import InputError
from hubbub_workers.files import read_graph
from loadtest.planted_communities import Network, mean_agreement
from tests.support.small_graphs import clique, random_graph, stopped, weight_among

SEEDS = range(36)
# The paper's Figure 2, rebuilt from the edge counts and intersections that its examples state.
W1, W2, W3 = [0, 1, 2, 3], [3, 4, 5], [5, 6, 7, 8]
TOY = [*clique(W1), *clique(W2), *clique(W3)[:-1]]


def density(graph, nodes):
    return weight_among(graph, nodes) / len(nodes)


def distance(x, y):
    return 0 if x == y else 2 - len(x & y) ** 2 / (len(x) * len(y))


def reward(graph, sets, lambda_):
    spread = sum(distance(x, y) for x, y in combinations(sets, 2))
    return sum(density(graph, nodes) for nodes in sets) + lambda_ * spread


def subsets(graph):
    return [frozenset(nodes) for size in range(1, len(graph) + 1) for nodes in combinations(graph, size)]


def sets_of(result):
    return [frozenset(subgraph.nodes) for subgraph in result.subgraphs]


def best_reward_of_three(graph, lambda_):
    sets = subsets(graph)
    densities = np.array([density(graph, nodes) for nodes in sets])
    apart = lambda_ * np.array([[distance(x, y) for x in sets] for y in sets])
    np.fill_diagonal(apart, -np.inf)
    pairs = densities[:, None] + densities + apart
    return (pairs[:, :, None] + densities + apart[:, None, :] + apart).max()


def test_examples_1_and_2():
    assert overlap_reward(TOY, [W1, W2, W3], 0) == pytest.approx(15 / 4)
    assert overlap_reward(TOY, [W1, W2, W3], 3) == pytest.approx(15 / 4 + 3 * (2 + 2 * 23 / 12))


def test_example_3():
    lambda_ = 0.7
    climber = Climber(Adjacency.of(Graph.of(TOY)), 2, 9, False, Stop())
    climber.price = 2 * lambda_
    climber.hold(0, np.array(W1, np.int32))
    climber.hold(1, np.array(W2, np.int32))
    climber.offer(np.array(W3, np.int32))
    # The climber leaves out the 2 that each distance starts from.
    chi = climber.take_best()[0] / 2 + lambda_ * 2 * 2
    assert chi == pytest.approx(5 / 8 + lambda_ * (2 + 23 / 12))


def test_the_search_does_as_well_as_the_examples():
    assert overlapping_subgraphs(TOY, 3, lambda_=1).reward >= overlap_reward(TOY, [W1, W2, W3], 1)


def test_rewards_against_brute_force():
    ratios = []
    for seed in SEEDS:
        graph = random_graph(seed, 6)
        if not graph.size(weight="weight"):
            continue
        lambda_ = [0.01, 0.1, 0.5, 2][seed // 6 % 4] * graph.size(weight="weight") / 6
        best = best_reward_of_three(graph, lambda_)
        plain = overlapping_subgraphs(graph, 3, lambda_=lambda_, improve=False)
        assert best / 10 <= plain.reward <= best * (1 + 1e-9)
        ratios.append(overlapping_subgraphs(graph, 3, lambda_=lambda_).reward / best)
    assert 0.9 < min(ratios) <= max(ratios) < 1 + 1e-9
    assert np.mean(ratios) > 0.99


@pytest.mark.parametrize("seed", SEEDS)
def test_the_first_subgraph_against_the_densest(seed):
    graph = random_graph(seed, 9)
    graph.add_edge(0, 1, weight=graph.size(weight="weight") / 20 or 1)
    densest = max(density(graph, nodes) for nodes in subsets(graph))
    assert overlapping_subgraphs(graph, 1, improve=False).subgraphs[0].density >= densest / 2
    result = overlapping_subgraphs(graph, 1, beta=0.3)
    assert result.subgraphs[0].density == pytest.approx(densest, abs=0, rel=1e-9)
    assert result.lambda_ == 0.3 * result.subgraphs[0].density


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"improve": False},
        {"connected": True},
        {"max_size": 4},
        {"max_size": 2, "connected": True},
        {"max_size": 5, "connected": True, "improve": False},
        {"max_size": 5, "connected": True, "stop": stopped()},
        {"stop": stopped()},
    ],
)
def test_results_are_distinct_in_shape_and_truly_measured(options):
    for seed in SEEDS:
        graph = random_graph(seed, 16)
        graph.remove_edges_from([(u, v) for u, v, weight in graph.edges(data="weight") if not weight])
        result = overlapping_subgraphs(graph, 5, beta=[0, 0.02, 0.3, 1, 50][seed % 5], **options)
        sets = sets_of(result)
        assert len(set(sets)) == len(sets) == 5
        assert max(map(len, sets)) <= options.get("max_size", 16)
        if options.get("connected"):
            assert all(len(nodes) > 1 and nx.is_connected(graph.subgraph(nodes)) for nodes in sets)
        densities = [subgraph.density for subgraph in result.subgraphs]
        assert densities == pytest.approx(
            sorted((density(graph, s) for s in sets), reverse=True), abs=0, rel=1e-9
        )
        assert result.reward == pytest.approx(reward(graph, sets, result.lambda_), abs=0, rel=1e-9)
        assert result.coverage == len(frozenset().union(*sets)) / 16
        jaccard = [len(x & y) / len(x | y) for x, y in combinations(sets, 2)]
        assert result.overlap == pytest.approx(np.mean(jaccard))
        assert result.complete == ("stop" not in options)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_single_node_added_or_dropped_raises_the_reward(seed):
    graph = random_graph(seed, 14)
    result = overlapping_subgraphs(graph, 4, beta=0.2)
    sets = sets_of(result)
    for nodes in sets:
        others = [other for other in sets if other != nodes]
        beside = {other for node in nodes for other in graph[node] if graph[node][other]["weight"]}
        for changed in (nodes ^ {node} for node in nodes | beside):
            if changed and changed not in others:
                assert reward(graph, [*others, changed], result.lambda_) <= result.reward * (1 + 1e-8)


def test_local_search_does_not_carve_up_the_densest_subgraph():
    result = overlapping_subgraphs(clique(range(20)), 10, beta=2)
    assert result.subgraphs[0].density >= 0.85 * 9.5


def test_modify_varies_a_subgraph_that_peeling_finds_again():
    edges = [*clique(range(6)), (5, 6, 1), (6, 7, 1)]
    result = overlapping_subgraphs(edges, 8, lambda_=0, improve=False)
    assert len(set(sets_of(result))) == 8
    assert min(subgraph.density for subgraph in result.subgraphs) == 2


def test_a_size_limit_finds_the_small_group_that_peeling_drops():
    edges = [*nx.complete_bipartite_graph(20, 20).edges, *clique("abcd", 2)]
    assert sets_of(overlapping_subgraphs(edges, 1, max_size=4)) == [frozenset("abcd")]


def test_tiny_graphs_give_what_they_have():
    for nothing in [], [("a", "a")], [("a", "b", 0)]:
        assert overlapping_subgraphs(nothing, 3).subgraphs == ()
        assert overlap_profile(nothing, 3) == []
    assert len(overlapping_subgraphs([("a", "b")], 10).subgraphs) == 3
    assert sets_of(overlapping_subgraphs([("a", "b")], 10, connected=True)) == [frozenset("ab")]


def test_a_long_search_is_stopped_from_another_thread():
    graph, stop = Graph.of(nx.barabasi_albert_graph(3000, 4, seed=1)), Stop()
    threading.Timer(0.05, stop.set).start()
    result = overlapping_subgraphs(graph, 300, max_size=10, connected=True, stop=stop)
    assert not result.complete
    assert len(set(sets_of(result))) == 300


def test_the_profile_trades_density_for_overlap():
    graph = nx.les_miserables_graph()
    low, high = overlap_profile(graph, 5, betas=[0.01, 2])
    assert low.mean_density > high.mean_density
    assert low.overlap > high.overlap
    assert low.coverage < high.coverage
    assert low.mean_size == sum(map(len, sets_of(overlapping_subgraphs(graph, 5, beta=0.01)))) / 5
    assert high.overlap == overlapping_subgraphs(graph, 5, beta=2).overlap
    assert overlap_profile(graph, 5, stop=stopped()) == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 0}, "k is 0"),
        ({"k": 1001}, "from 1 to 1,000"),
        ({"beta": -1}, "beta is"),
        ({"lambda_": math.nan}, "lambda is"),
        ({"lambda_": 1e308}, "too large"),
        ({"beta": 1, "lambda_": 1}, "give one"),
        ({"max_size": 1}, "max_size is"),
    ],
)
def test_a_bad_parameter_is_named(options, message):
    with pytest.raises(InputError, match=message):
        overlapping_subgraphs(TOY, **{"k": 2, **options})


def test_the_reward_of_a_callers_sets():
    assert overlap_reward(TOY, [W1, W1], 5) == 3
    assert overlap_reward(TOY, [], 5) == 0
    with pytest.raises(InputError, match="no node 'x'"):
        overlap_reward(TOY, [["x"]], 1)
    with pytest.raises(InputError, match="empty set"):
        overlap_reward(TOY, [[]], 1)


@pytest.mark.parametrize("overlap", [False, True])
@pytest.mark.parametrize("noisy", [False, True])
def test_planted_communities_are_recovered(overlap, noisy):
    agreement = mean_agreement(Network("Erdős-Rényi", overlap, noisy), beta=0.5, improve=False, repeats=3)
    assert min(agreement.f1_of_detected, agreement.f1_of_planted) > 0.8


def test_real_graphs_reach_the_listed_rewards_and_the_top_density(shared):
    folder = shared / "graphs" / "overlapping"
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        graph = read_graph(folder / f"{name}.tsv.gz")
        assert overlapping_subgraphs(graph, 1).reward == pytest.approx(expected["max_density"]), name
        for case in expected["peer"]:
            assert overlapping_subgraphs(graph, case["k"], lambda_=case["lambda"]).reward >= case["reward"], (
                name
            )
