"""Each stage of the search against brute force, since any one of them could cover for another."""

from random import Random

import networkx as nx
import pytest

from hubbub.graphs import scan_graph
from hubbub.graphs.scan import exhaustive, sweep
from hubbub.graphs.scan.problem import NOTHING
from hubbub.graphs.scan.statistics import SCAN_STATISTICS
from tests.support.connected_sets import best_score, random_graph, random_values, score

every_statistic = pytest.mark.parametrize("statistic", SCAN_STATISTICS)


def cases(statistic, count, size=10):
    for seed in range(count):
        random = Random(f"{statistic} {seed}")
        graph = random_graph(random, size)
        yield graph, random_values(random, graph, statistic)


def checked_region(graph, statistic, values, **options):
    (region,) = scan_graph(graph, statistic=statistic, **values, **options).regions
    assert nx.is_connected(graph.subgraph(region.nodes))
    assert len(set(region.nodes)) == len(region.nodes) <= (options.get("max_size") or len(graph))
    assert region.score == pytest.approx(score(region.nodes, statistic, values), rel=1e-5)
    return region


@pytest.fixture
def no_enumeration(monkeypatch):
    monkeypatch.setattr(exhaustive, "MAX_NODES", 0)


@pytest.fixture
def colour_coding_alone(monkeypatch, no_enumeration):
    monkeypatch.setattr(sweep.Sweep, "first_pass", lambda _: [NOTHING])
    monkeypatch.setattr(sweep.Sweep, "polish", lambda _, found: found)


@every_statistic
@pytest.mark.parametrize("max_size", [None, 3])
def test_tiny_graphs_are_solved_exactly(statistic, max_size):
    for graph, values in cases(statistic, 5):
        region = checked_region(graph, statistic, values, max_size=max_size)
        assert region.score == pytest.approx(best_score(graph, statistic, values, max_size), rel=1e-5)
        assert str(region.guarantee) == "optimal"


@every_statistic
@pytest.mark.parametrize("max_size", [None, 4])
@pytest.mark.usefixtures("no_enumeration")
def test_the_price_sweep_alone_finds_the_optimum(statistic, max_size):
    for graph, values in cases(statistic, 3, size=12):
        region = checked_region(graph, statistic, values, max_size=max_size, k=1)
        assert region.score == pytest.approx(best_score(graph, statistic, values, max_size), rel=1e-5)


@every_statistic
@pytest.mark.usefixtures("colour_coding_alone")
def test_colour_coding_alone_finds_the_best_small_set(statistic):
    for graph, values in cases(statistic, 4, size=25):
        region = checked_region(graph, statistic, values, max_size=4, k=4, epsilon=1e-6)
        assert region.score == pytest.approx(best_score(graph, statistic, values, 4), rel=1e-5)
        assert region.guarantee.kind == "optimal"


@every_statistic
@pytest.mark.usefixtures("colour_coding_alone")
def test_exact_refinement_loses_nothing(statistic):
    for graph, values in cases(statistic, 5, size=9):
        region = checked_region(graph, statistic, values, k=9)
        assert region.score == pytest.approx(best_score(graph, statistic, values), rel=1e-5)
        assert str(region.guarantee) == "optimal"


@every_statistic
@pytest.mark.usefixtures("no_enumeration")
def test_refinement_and_balls_lose_nothing_against_a_nearly_best_set(statistic, monkeypatch):
    def nearly_best(self):
        best = exhaustive.best_of_all(self._problem)
        return [best._replace(nodes=best.nodes[:1], score=best.score * 0.98)]

    monkeypatch.setattr(sweep.Sweep, "first_pass", nearly_best)
    monkeypatch.setattr(sweep.Sweep, "_improve", lambda _, found, __: found)
    for graph, values in cases(statistic, 5, size=9):
        region = checked_region(graph, statistic, values, k=9)
        assert region.score == pytest.approx(best_score(graph, statistic, values), rel=1e-5)


@pytest.mark.usefixtures("no_enumeration")
def test_kulldorff_takes_a_node_below_the_overall_rate_if_that_leaves_the_rest_lower():
    values = {"counts": {0: 30, 1: 30, 2: 19, 3: 1}, "baselines": dict.fromkeys(range(4), 10)}
    assert sorted(checked_region(nx.path_graph(4), "kulldorff", values, k=1).nodes) == [0, 1, 2]


def path_of(pattern):
    """A path whose nodes are significant where the pattern has a star."""
    p = {node: 0.1 if mark == "*" else 0.9 for node, mark in enumerate(pattern)}
    return nx.path_graph(len(pattern)), {"p": p}


@pytest.mark.usefixtures("colour_coding_alone")
def test_three_supernodes_cover_a_large_set():
    graph, values = path_of("*...." + "*" * 9 + "." + "*" * 8 + "....*")
    region = checked_region(graph, "berk-jones", values, k=3, epsilon=1e-6)
    assert sorted(region.nodes) == list(range(5, 23))
    assert str(region.guarantee) == "unbeaten by any set of up to 3 supernodes, but for a chance of 1e-06"


@pytest.mark.parametrize(("beta", "size"), [(1, 9), (0.96, 9), (0.9, 18)])
@pytest.mark.usefixtures("colour_coding_alone")
def test_approximate_refinement_bridges_a_gap_if_the_share_stays_above_beta(beta, size):
    graph, values = path_of("*...." + "*" * 9 + "." + "*" * 8 + "....*")
    region = checked_region(graph, "berk-jones", values, k=1, beta=beta)
    assert len(region.nodes) == size
    assert (region.guarantee.kind, region.guarantee.beta) == ("up_to_k", beta)


@pytest.mark.parametrize("statistic", ["berk-jones", "poisson", "kulldorff"])
def test_each_further_region_is_the_best_of_what_is_left(statistic):
    for graph, values in cases(statistic, 4):
        left = graph.copy()
        for region in scan_graph(graph, statistic=statistic, **values, max_size=3, top=10).regions:
            assert set(region.nodes) <= set(left)
            assert region.score == pytest.approx(best_score(left, statistic, values, 3))
            left.remove_nodes_from(region.nodes)
        assert best_score(left, statistic, values, 3) == 0


def test_the_guarantee_holds_where_levels_are_too_many_to_colour():
    random = Random(3)
    graph = random_graph(random, 400, mean_degree=2)
    values = {"p": {node: random.random() ** 3 for node in graph}}
    region = checked_region(graph, "berk-jones", values, max_size=4)
    assert (region.guarantee.kind, region.guarantee.epsilon) == ("up_to_k", 0)
    smallest = sorted(graph, key=values["p"].get)
    k = region.guarantee.k
    assert score(smallest[:k], "berk-jones", values) <= region.score * (1 + 1e-9)
    assert score(smallest[: k + 1], "berk-jones", values) > region.score
