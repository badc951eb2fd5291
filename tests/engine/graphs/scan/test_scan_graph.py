import json
import math
import threading
from random import Random

import networkx as nx
import pytest

from hubbub.graphs import Stop, scan_graph
from hubbub.graphs.scan.problem import Problem
from hubbub.graphs.scan.statistics import SCAN_STATISTICS
from hubbub_schemas.errors import InputError
from hubbub_workers.files import read_graph
from hubbub_workers.files.tables import read_table
from tests.support.connected_sets import random_graph, random_values

GRID = nx.grid_2d_graph(15, 15)
PATCH = {(x, y) for x in range(3, 7) for y in range(8, 11)}
PAIR = [("a", "b")]


def noise(seed):
    random = Random(seed)
    return {node: random.random() for node in GRID}


def test_a_planted_patch_is_found_with_its_level_and_a_small_p_value():
    result = scan_graph(GRID, p=noise(1) | dict.fromkeys(PATCH, 1e-4), max_size=20, randomisations=19)
    (region,) = result.regions
    assert set(region.nodes) == PATCH
    assert (region.alpha, region.p_value) == (1e-4, 0.05)
    assert (result.statistic, result.randomisations, result.complete) == ("berk-jones", 19, True)


@pytest.mark.parametrize("statistic", ["berk-jones", "poisson", "kulldorff", "gaussian"])
def test_p_values_are_about_uniform_without_an_anomaly(statistic):
    graph, p_values = nx.cycle_graph(8), []
    for seed in range(40):
        random = Random(seed)
        values = {"p": {node: random.random() / 3 for node in graph}}
        if statistic != "berk-jones":
            counts = {node: sum(random.random() < 0.05 for _ in range(400)) for node in graph}
            values = {"counts": counts, "baselines": dict.fromkeys(graph, 20)}
        regions = scan_graph(graph, **values, statistic=statistic, randomisations=9, seed=seed).regions
        p_values.append(regions[0].p_value if regions else 1)
    assert sum(p <= 0.1 for p in p_values) <= 9
    assert 8 <= sum(p <= 0.5 for p in p_values) <= 28


def test_a_size_limit_keeps_bursts_apart_that_a_hub_would_join():
    graph = nx.star_graph(300)
    nx.add_path(graph, [1, 2, 3])
    nx.add_path(graph, [7, 8, 9])
    counts = dict.fromkeys(graph, 5) | {0: 500, 1: 50, 2: 70, 3: 60, 7: 30, 8: 32, 9: 31}
    values = {"counts": counts, "baselines": dict.fromkeys(graph, 5.5) | {0: 510.0}}
    assert [region.nodes for region in scan_graph(graph, **values, max_size=3, top=5).regions] == [
        (2, 3, 1),
        (8, 9, 7),
    ]


def test_a_seed_fixes_the_result():
    first, again = (
        scan_graph(GRID, p=noise(2), max_size=9, top=2, randomisations=3, seed=5) for _ in range(2)
    )
    assert first == again


def test_a_search_stopped_at_once_returns_a_node_and_claims_nothing():
    stop = Stop()
    stop.set()
    result = scan_graph(GRID, p=noise(1), top=3, randomisations=99, stop=stop)
    (region,) = result.regions
    assert (len(region.nodes), region.guarantee.kind, region.p_value) == (1, "none", None)
    assert (result.complete, result.randomisations) == (False, 0)


def test_a_randomisation_that_was_cut_short_does_not_count(monkeypatch):
    stop, redrawn, draws = Stop(), Problem.redrawn, []

    def stop_at_the_third(problem, random):
        draws.append(problem)
        if len(draws) == 3:
            stop.set()
        return redrawn(problem, random)

    monkeypatch.setattr(Problem, "redrawn", stop_at_the_third)
    result = scan_graph(GRID, p=noise(1), alpha=0.05, max_size=5, randomisations=99, stop=stop)
    assert result.randomisations == 2


@pytest.mark.parametrize("graph", [nx.Graph(), nx.path_graph(3), GRID])
def test_nothing_above_expectation_gives_no_region(graph):
    ones, zeros = dict.fromkeys(graph, 1), dict.fromkeys(graph, 0)
    assert scan_graph(graph, p=ones, randomisations=9).regions == ()
    assert scan_graph(graph, counts=ones, baselines=ones).regions == ()
    assert scan_graph(graph, counts=zeros, baselines=zeros, statistic="kulldorff").regions == ()


@pytest.mark.parametrize("statistic", SCAN_STATISTICS)
@pytest.mark.filterwarnings("error")
def test_extreme_values_give_finite_scores(statistic):
    random = Random(0)
    graph = random_graph(random, 20)
    values = random_values(random, graph, statistic)
    if "p" in values:
        values["p"] |= {0: 0, 1: 1, 2: 0}
    else:
        values["counts"] |= {0: 1e12, 1: 0}
        values["baselines"] |= {0: 1e-9, 2: 1e12}
    for region in scan_graph(graph, statistic=statistic, **values, top=2, k=2, randomisations=1).regions:
        assert 0 < region.score < math.inf


def test_a_node_without_edges_can_be_the_region():
    (region,) = scan_graph(PAIR, counts={"a": 1, "b": 2, "c": 9}, statistic="positive-elevated-mean").regions
    assert (region.nodes, region.score, region.alpha) == (("c",), 9, None)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"p": {"a": 0.1}}, "No p-value is given for 1 of the 2 nodes, such as 'b'"),
        ({"p": {"a": 0.1, "b": 1.5}}, "Node 'b' has p-value 1.5; give a number from 0 to 1"),
        ({"p": {"a": 0.1, "b": math.nan}}, "Node 'b' has p-value nan"),
        ({"p": {"a": 0.1, "b": "low"}}, "must be a number"),
        ({"p": [0.1, 0.2]}, "in a mapping"),
        ({"p": 0.1}, "in a mapping"),
        ({"p": None}, "p-value, or its count and baseline"),
        ({"statistic": "poisson"}, "takes each node's count and baseline, but was given p"),
        ({"statistic": "bj"}, "choose from berk-jones"),
        ({"statistic": "fisher", "alpha": 0.1}, "no significance level"),
        ({"alpha": 0.1, "alpha_max": 0.1}, "not both"),
        ({"alpha": 1}, "above 0 and below 1"),
        ({"max_size": 0}, "max_size is 0"),
        ({"max_size": 2.5}, "max_size is 2.5"),
        ({"stop": threading.Event()}, "give a hubbub.graphs.Stop"),
        ({"top": 0}, "top is 0"),
        ({"k": 13}, "k is 13"),
        ({"epsilon": 0}, "epsilon is 0"),
        ({"beta": 1.1}, "beta is 1.1"),
        ({"randomisations": -1}, "randomisations is -1"),
        ({"seed": -1}, "seed is -1"),
        ({"p": None, "counts": {"a": 1, "b": 1}, "baselines": {"a": 1, "b": 0}}, "Node 'b' has baseline 0"),
        ({"p": None, "counts": {"a": -1, "b": 1}, "baselines": {"a": 1, "b": 1}}, "Node 'a' has count -1"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        scan_graph(PAIR, **{"p": {"a": 0.1, "b": 0.2}} | options)


def test_a_noisy_water_network_scores_above_the_peer(shared):
    folder = shared / "graphs" / "scan"
    p = {row.text("node"): row.number("p") for row in read_table(folder / "bwsn_h4_noise8.csv.gz")}
    (region,) = scan_graph(read_graph(folder / "bwsn.tsv.gz"), p=p, alpha=0.15, k=3).regions
    assert region.score > json.loads((folder / "expected.json").read_text())["bwsn_h4_noise8"]["peer_score"]


def test_a_node_with_a_wide_sigma_is_less_unusual():
    values = {"counts": {"a": 16, "b": 4}, "baselines": {"a": 4, "b": 4}, "statistic": "gaussian"}
    (usual,) = scan_graph(PAIR, **values).regions
    (wide,) = scan_graph(PAIR, **values, sigmas={"a": 6, "b": 2}).regions
    assert (usual.score, wide.score) == pytest.approx((6**2 / 2, 2**2 / 2))
