import math
import random
from itertools import combinations

import numpy as np
import pytest

from hubbub.graphs import DenseSubgraph, DynDens, Graph, TooManySubgraphsError
from hubbub.graphs.dyndens.density import DENSITIES, Measure
from hubbub_schemas.errors import InputError


def nodes_of(subgraphs):
    return [subgraph.nodes for subgraph in subgraphs]


def test_figure_2_of_the_paper():
    # The figure's thresholds need delta_it = 0.075, which is a tenth of its range.
    assert Measure("avg_weight", 4, 0.1, 1000).bounds(1).dense[2:] == [900, 3 * 975, 6 * 1000]
    dense = DynDens(1, 4, delta_it=0.1)
    dense.update_many([(1, 2, 0.8), (1, 3, 1), (1, 4, 1), (2, 3, 1.1), (2, 4, 1), (3, 4, 1), (2, 5, 0.1)])
    assert set(nodes_of(dense.subgraphs())) == {(1, 3), (1, 4), (2, 3), (2, 4), (3, 4), (1, 3, 4), (2, 3, 4)}
    assert dense._core.indexed_count == 7

    appeared, vanished = dense.update(1, 2, 0.15)
    assert nodes_of(appeared) == [(1, 2, 3), (1, 2, 3, 4)]
    assert [subgraph.density for subgraph in appeared] == pytest.approx([3.05 / 3, 6.05 / 6])
    assert vanished == []
    assert dense._core.indexed_count == 11  # {1, 2} and {1, 2, 4} are dense, but not output-dense

    assert dense.update(1, 2, -0.15) == ([], [(1, 2, 3), (1, 2, 3, 4)])


@pytest.mark.parametrize("density", DENSITIES)
def test_listed_sets_and_their_padding_give_every_output_dense_set(density):
    rng = random.Random(density)
    dense, names = DynDens(1, 5, density), "abcdefg"
    padded = 0
    for _ in range(60):
        dense.set_weight(*rng.sample(names, 2), rng.choice([0, 0, 0, 1, 2.5, 7, 11]))
        implied = {
            tuple(sorted(subgraph.nodes + extra))
            for subgraph in dense.subgraphs()
            for count in range(subgraph.padding + 1)
            for extra in combinations(sorted(set(names) - set(subgraph.nodes)), count)
        }
        every = [nodes for size in range(2, 6) for nodes in combinations(names, size)]
        assert implied == {nodes for nodes in every if dense.density_of(nodes) >= 1}
        padded += len(implied) - len(dense)
    assert padded


def test_decimal_weights_reach_a_decimal_threshold_exactly():
    dense = DynDens(0.8, 2)
    dense.update("a", "b", 0.7)
    assert dense.update("b", "a", 0.1).appeared == [DenseSubgraph(("a", "b"), 0.8, 0, True)]


@pytest.mark.parametrize("part", [1 / 3, 2 / 3])
def test_changes_that_cancel_leave_no_edge(part):
    dense = DynDens(1)
    dense.update_many([("a", "b", part), ("a", "b", part), ("a", "b", -2 * part)])
    assert dense.weight("a", "b") == 0


def test_a_set_that_only_becomes_connected_is_no_change():
    dense = DynDens(1)
    dense.update_many([("a", "b", 3), ("c", "d", 3)])
    assert dense.subgraphs_with("a")[-1] == DenseSubgraph(("a", "b", "c", "d"), 1, 0, False)
    assert nodes_of(dense.update("b", "c", 0.5).appeared) == [("a", "b", "c"), ("b", "c", "d")]
    assert dense.subgraphs_with("a")[-1].connected


def test_nodes_need_no_order():
    dense = DynDens(1, 3)
    dense.update_many([("a", 1), (1, None), (None, "a"), ("a", "a")])
    assert {frozenset(nodes) for nodes in nodes_of(dense.subgraphs_with(None))} == {
        frozenset(nodes) for nodes in [(1, None), ("a", None), ("a", 1, None)]
    }


@pytest.mark.parametrize("form", [list, iter, np.array, Graph.of])
def test_a_graph_can_be_added_in_any_form(form):
    dense = DynDens(np.float64(1.5), np.int64(3))
    assert nodes_of(dense.update_many(form([(0, 1, 2.5), (1, 2, 1), (2, 0, 1)])).appeared) == [
        (0, 1),
        (0, 1, 2),
    ]


def test_nodes_without_edges_are_forgotten():
    dense = DynDens(1)
    for node in range(100):
        assert nodes_of(dense.update(node, -1 - node).appeared) == [(-1 - node, node)]
        assert dense.update(node, -1 - node, -1).vanished == [(-1 - node, node)]
    assert dense._numbers.numbers == {}
    assert dense._numbers.claim("next") < 2


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("a", "b", -3), "would fall to -1"),
        (("a", "b", math.nan), "finite number"),
        (("a", "b", math.inf), "finite number"),
        (("a", "b", "heavy"), "finite number"),
        (("a", "b", 1e8), "decimals"),
        ("ab", "An update is"),
    ],
)
def test_a_bad_update_is_refused_with_its_batch(row, message):
    dense = DynDens(1)
    dense.update("a", "b", 2)
    with pytest.raises(InputError, match=message):
        dense.update_many([("c", "d", 5), row])
    assert nodes_of(dense.subgraphs()) == [("a", "b")]
    assert dense.weight("c", "d") == 0


def test_a_dict_of_weights_is_not_mistaken_for_its_keys():
    with pytest.raises(InputError, match="A dict is not a graph"):
        DynDens(1).update_many({("a", "b"): 3})


def test_keep_between_moves_the_threshold_until_one_is_set():
    dense = DynDens(10, 2)
    dense.update_many([("a", "b", 5), ("c", "d", 4), ("e", "f", 3), ("g", "h", 2)])
    assert nodes_of(dense.keep_between(1, 2).appeared)[0] == ("a", "b")
    dense.update_many([("e", "f", 20), ("g", "h", 30)])
    assert 1 <= len(dense) <= 2
    assert dense.threshold > 5
    dense.set_threshold(1)
    dense.update("i", "j")
    assert (len(dense), dense.threshold) == (5, 1)


def test_clamping_stops_a_weight_at_zero():
    dense = DynDens(1, below_zero="clamp")
    dense.update_many([("a", "b", -5), ("a", "b", 2)])
    assert dense.weight("a", "b") == 2


@pytest.mark.parametrize(
    "setting",
    [
        {"threshold": 0},
        {"threshold": math.nan},
        {"max_size": 1},
        {"max_size": 21},
        {"max_size": 3.5},
        {"density": "median"},
        {"delta_it": 1},
        {"max_subgraphs": 0},
        {"on_overflow": "ignore"},
        {"below_zero": "ignore"},
        {"decimals": 51},
    ],
)
def test_a_bad_setting_is_refused_by_value(setting):
    ((name, value),) = setting.items()
    with pytest.raises(InputError, match=f"^{name} is {value!r};"):
        DynDens(**{"threshold": 1} | setting)


def test_overflow_is_an_error_unless_the_threshold_may_be_lifted():
    edges = list(combinations(range(10), 2))
    with pytest.raises(TooManySubgraphsError):
        DynDens(0.5, max_subgraphs=50).update_many(edges)
    dense = DynDens(0.5, max_subgraphs=50, on_overflow="lift")
    dense.update_many(edges)
    assert dense.threshold > 1


def test_the_largest_weights_and_thresholds_do_not_overflow():
    dense = DynDens(5.5e16, 20, "avg_degree", decimals=0)
    dense.update_many((u, v, 10**16) for u, v in combinations(range(12), 2))
    assert dense.subgraphs() == [DenseSubgraph(tuple(range(12)), 5.5e16, 0, True)]
    assert dense.set_threshold(1e300).vanished == [tuple(range(12))]
