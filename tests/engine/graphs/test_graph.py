import math

import networkx as nx
import numpy as np
import pytest

from hubbub.graphs import Graph, Stop
from hubbub.graphs.graph import Adjacency
from hubbub_schemas.errors import InputError


def edges_of(graph):
    ends = zip(graph.sources, graph.targets, graph.weights, strict=True)
    return {frozenset((graph.nodes[u], graph.nodes[v])): weight for u, v, weight in ends}


@pytest.mark.parametrize(
    "given",
    [
        [(1, 2, 0.5), (2, 3)],
        iter([[1, 2, "0.5"], [3, 2, 1]]),
        np.array([[1, 2, 0.5], [2, 3, 1]]),
        nx.Graph([(1, 2, {"weight": 0.5}), (2, 3)]),
        nx.MultiDiGraph([(1, 2, {"weight": 0.25}), (2, 1, {"weight": 0.25}), (2, 3)]),
    ],
)
def test_every_form_gives_the_same_graph(given):
    graph = Graph.of(given)
    assert edges_of(graph) == {frozenset((1, 2)): 0.5, frozenset((2, 3)): 1}
    assert all(type(node) is int for node in graph.nodes)


def test_repeated_edges_add_up_and_self_loops_leave_only_their_node():
    graph = Graph.of([("a", "b", 1), ("b", "a", 2), ("c", "c", 9)])
    assert list(graph.nodes) == ["a", "b", "c"]
    assert edges_of(graph) == {frozenset("ab"): 3}


def test_isolated_networkx_nodes_stay():
    assert list(Graph.of(nx.empty_graph(3)).nodes) == [0, 1, 2]


@pytest.mark.parametrize("nothing", [[], np.empty((0, 3)), np.array([]), nx.Graph()])
def test_an_empty_graph_has_an_empty_adjacency(nothing):
    assert [part.tolist() for part in Adjacency.of(Graph.of(nothing))] == [[0], [], []]


def test_adjacency_lists_each_edge_at_both_ends():
    starts, neighbours, weights = Adjacency.of(Graph.of([(0, 1, 5), (1, 2, 7), (3, 3, 1)]))
    assert starts.tolist() == [0, 1, 3, 4, 4]
    assert (neighbours[0], weights[0]) == (1, 5)
    assert dict(zip(neighbours[1:3], weights[1:3], strict=True)) == {0: 5, 2: 7}


@pytest.mark.parametrize("weight", [-1, math.nan, math.inf, None, "heavy", 10**400], ids=lambda w: str(w)[:8])
def test_a_bad_weight_names_its_edge(weight):
    with pytest.raises(InputError, match=r"Edge 2 \('b', 'c'\)"):
        Graph.of([("a", "b", 1), ("b", "c", weight)])


@pytest.mark.parametrize("row", ["ab", ("a",), (1, 2, 3, 4), 7, {"a", "b"}, {"u": 1, "v": 2}, ([], "b")])
def test_a_bad_row_names_its_edge(row):
    with pytest.raises(InputError, match="Edge 1 is"):
        Graph.of([row])


@pytest.mark.parametrize("given", ["edges.tsv", None, {("a", "b"): 5}])
def test_what_is_no_graph_is_refused(given):
    with pytest.raises(InputError, match="is not a graph"):
        Graph.of(given)


def test_an_array_of_another_shape_is_refused():
    with pytest.raises(InputError, match="2 or 3 columns"):
        Graph.of(np.ones((4, 4)))


def test_columns_of_positions_may_be_lists_or_arrays():
    graph = Graph.of_indices("abc", [0, 1, 2], np.array([1.0, 0, 2]), [1, 2, 5])
    assert edges_of(graph) == {frozenset("ab"): 3}


@pytest.mark.parametrize(
    ("targets", "message"),
    [([1, 3], "from 0"), ([1, -1], "from 0"), ([1, 1.5], "from 0"), (["b", "c"], "from 0"), ([1], "shapes")],
)
def test_columns_that_do_not_fit_the_nodes_are_refused(targets, message):
    with pytest.raises(InputError, match=message):
        Graph.of_indices("abc", [0, 1], targets, [1, 1])


def test_weights_that_would_overflow_are_refused():
    with pytest.raises(InputError, match="Rescale"):
        Graph.of([(0, 1, 1e308), (1, 2, 1e308)])


def test_negative_weights_pass_only_when_signed():
    graph = Graph.of([(0, 1, -2)], signed=True)
    assert graph.weights.tolist() == [-2]
    with pytest.raises(InputError, match="negative"):
        Graph.of(graph)


def test_setting_a_stop_shows_in_the_byte_that_compiled_code_holds():
    stop = Stop()
    held = memoryview(stop.flag)
    assert not stop.is_set()
    stop.set()
    assert stop.is_set()
    assert held[0] == 1
