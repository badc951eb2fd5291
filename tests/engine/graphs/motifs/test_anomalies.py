from collections import Counter
from itertools import permutations, product
from math import comb, log2, perm
from random import Random

import networkx as nx
import pytest

from hubbub.graphs import Motif, Stop, decode_cover, motif_anomalies
from hubbub.graphs.motifs.database import Database
from hubbub.graphs.motifs.encoding import integer_bits, motif_bits
from hubbub.graphs.motifs.survey import Survey
from hubbub.graphs.motifs.table import MotifTable
from hubbub_schemas.errors import InputError
from tests.support.motifs import random_rows, rows_of

TRIANGLE = [(0, 1), (1, 2), (2, 0)]


def random_database(seed):
    """Copies of a few shapes, so that larger motifs pay, each with noise of its own."""
    random = Random(seed)
    shapes = [random_rows(random, 5, 7, multiplicities=(1, 1, 2)) for _ in range(3)]
    database = {}
    for name in range(40):
        noise = random_rows(random, 6, random.randint(0, 8), multiplicities=(1, 1, 2, 4))
        database[name] = random.choice(shapes) + [(f"n{u}", f"n{v}", *rest) for u, v, *rest in noise]
    return database


def length_by_the_paper(uses, label_count):
    """Equations 1 to 9, from each use's (motif, nodes in its graph, copies)."""
    usage = Counter()
    for motif, _, copies in uses:
        usage[motif] += copies
    code = {motif: log2(usage.total() / count) for motif, count in usage.items()}
    table = integer_bits(label_count) + sum(motif_bits(motif, label_count) + code[motif] for motif in usage)
    return table, [
        code[m] + log2(perm(nodes, len(m.labels))) + integer_bits(copies) for m, nodes, copies in uses
    ]


def test_code_lengths_of_worked_examples():
    assert [integer_bits(n) for n in (1, 2, 16)] == pytest.approx([1.5186, 2.5186, 8.5186], abs=1e-4)
    fork = Motif(("a", "b", "b"), ((0, 1), (0, 2)))
    nodes = 3 * (log2(3) + log2(4)) + integer_bits(3) + log2(comb(3, 2)) + 2 * integer_bits(1)
    assert motif_bits(fork, 4) == pytest.approx(integer_bits(3) + nodes)
    assert str(fork) == "a -> b(1), a -> b(2)"


@pytest.mark.parametrize("options", [{}, {"weighted": True}, {"budget": 4}, {"min_support": 1}])
@pytest.mark.parametrize("seed", range(5))
def test_an_encoding_decodes_to_its_graph_and_has_the_stated_length(seed, options):
    database = random_database(seed)
    result = motif_anomalies(database, **options)
    assert result.total_bits < result.edges_only_bits
    uses, owners = [], []
    for graph in result.graphs:
        rows = database[graph.graph]
        assert Counter(decode_cover(graph.cover)) == Counter(rows)
        nodes = len({node for row in rows for node in row[:2]})
        uses += [(occurrence.motif, nodes, occurrence.copies) for occurrence in graph.cover]
        owners += [graph.graph] * len(graph.cover)
    assert {motif for motif, _, _ in uses} == {row.motif for row in result.motifs}
    table_bits, use_bits = length_by_the_paper(uses, 2)
    assert result.total_bits == pytest.approx(table_bits + sum(use_bits))
    for graph in result.graphs:
        own = [bits for bits, owner in zip(use_bits, owners, strict=True) if owner == graph.graph]
        assert graph.bits == pytest.approx(sum(own))


@pytest.mark.parametrize("seed", range(5))
def test_no_candidate_left_out_of_the_table_would_shorten_it(seed):
    database = Database.of(random_database(seed))
    survey = Survey(database)
    survey.explore(4, 1000, False, 0, Stop())
    table = MotifTable(survey)
    table.search(1, Stop())

    def total(admitted):
        used = [placement for placement in survey.disjoint if placement.motif in admitted]
        left = database.multiplicities.copy()
        for placement in used:
            left[placement.edges] -= placement.copies
        used += [edge._replace(copies=int(n)) for edge, n in zip(survey.edges, left, strict=True) if n]
        sizes = database.node_starts[1:] - database.node_starts[:-1]
        bits, rest = length_by_the_paper([(survey.motif(p.motif), sizes[p.graph], p.copies) for p in used], 2)
        return bits + sum(rest)

    left_out = {placement.motif for placement in survey.disjoint} - set(table.usages)
    assert total(table.usages) == pytest.approx(table.total_bits)
    assert min(total({*table.usages, motif}) for motif in left_out) > table.total_bits


def test_a_repeated_shape_replaces_its_edges_in_the_table():
    result = motif_anomalies({name: rows_of(TRIANGLE, "abc") for name in range(20)})
    assert [(str(row.motif), row.usage) for row in result.motifs] == [("a -> b, b -> c, c -> a", 20)]
    assert all(graph.score == 0 and not graph.rare_motifs for graph in result.graphs)


def test_a_rare_edge_ranks_first_and_mere_size_does_not():
    random = Random(0)
    database = {name: random_rows(random, 6, 8, "abc") for name in range(100)}
    database["large"] = random_rows(random, 60, 90, "abc")
    database["odd"] = [*random_rows(random, 6, 8, "abc"), ("x", "y", "a", "z")]
    first, *others = motif_anomalies(database).graphs
    rare = first.rare_motifs[0]
    assert (first.graph, str(rare.motif), rare.graphs) == ("odd", "a -> z", 1)
    assert dict(zip(rare.nodes, rare.motif.labels, strict=True)) == {"x": "a", "y": "z"}
    assert max(others, key=lambda graph: graph.bits).graph == "large"
    assert "large" not in [graph.graph for graph in others[:5]]


@pytest.mark.parametrize("size", [3, 5, 8])
def test_a_ring_among_trees_ranks_first_though_all_edges_are_alike(size):
    random = Random(size)
    database = {name: rows_of((random.randrange(v), v) for v in range(1, 9)) for name in range(50)}
    database["ring"] = rows_of((v, (v + 1) % size) for v in range(size))
    first = motif_anomalies(database).graphs[0]
    assert first.graph == "ring"
    assert sorted(first.rare_motifs[0].nodes) == list(range(size))


def test_results_repeat():
    assert motif_anomalies(random_database(0), budget=3) == motif_anomalies(random_database(0), budget=3)


@pytest.mark.parametrize("looks", range(0, 40, 3))
def test_a_stopped_search_still_ranks_and_encodes_every_graph(looks):
    class StopSoon(Stop):
        left = looks

        def is_set(self):
            self.left -= 1
            if self.left < 0:
                self.set()
            return super().is_set()

    database = random_database(1)
    result = motif_anomalies(database, min_support=1, stop=StopSoon())
    assert not result.complete
    assert {graph.graph: Counter(decode_cover(graph.cover)) for graph in result.graphs} == {
        name: Counter(rows) for name, rows in database.items()
    }


def test_extreme_graphs_are_encoded():
    database = {
        "heavy clique": [(u, v, "a", "a", 10**12) for u, v in product(range(10), repeat=2)],
        "clique": rows_of(permutations(range(25), 2)),
        "hub": rows_of((leaf, 0) for leaf in range(1, 3_000)),
        "loop": rows_of([(0, 0)]),
        "empty": [],
    }
    for graph in motif_anomalies(database, min_support=1).graphs:
        assert Counter(decode_cover(graph.cover)) == Counter(database[graph.graph])
    assert motif_anomalies({}).graphs == ()


def test_takes_networkx_graphs_and_adds_up_repeated_edges():
    multi, undirected = nx.MultiDiGraph([(0, 1), (0, 1)]), nx.Graph([(0, 1, {"multiplicity": 3})])
    for graph in (multi, undirected):
        nx.set_node_attributes(graph, {0: "a", 1: "b"}, "label")
    result = motif_anomalies({"multi": multi, "undirected": undirected})
    assert {graph.graph: sorted(decode_cover(graph.cover)) for graph in result.graphs} == {
        "multi": [(0, 1, "a", "b", 2)],
        "undirected": [(0, 1, "a", "b", 3), (1, 0, "b", "a", 3)],
    }


@pytest.mark.parametrize(
    ("database", "options", "message"),
    [
        ([[(0, 1, "a", "b")]], {}, "Give a mapping"),
        ({"g": [(0, 1)]}, {}, r"Graph 'g', edge 1 is \(0, 1\)"),
        ({"g": [(0, 1, "a", "b"), (1, 2, "c", "a")]}, {}, "edge 2: node 1 is labelled both 'b' and 'c'"),
        ({"g": nx.DiGraph([(0, 1)])}, {}, "node 0 has no attribute 'label'"),
        *[({"g": [(0, 1, "a", "b", n)]}, {}, "multiplicity") for n in (0, 1.5, "2", float("inf"), 10**13)],
        ({}, {"max_nodes": 11}, "max_nodes is 11; give a whole number from 2 to 10"),
        ({"g": 5}, {}, "Graph 'g' is 5"),
        ({}, {"budget": 0}, "budget is 0"),
        ({}, {"min_support": 0}, "min_support is 0"),
    ],
)
def test_bad_input_is_named(database, options, message):
    with pytest.raises(InputError, match=message):
        motif_anomalies(database, **options)


def test_a_code_word_is_as_long_as_its_motif_is_rare():
    result = motif_anomalies({"g": [(0, 1, "a", "b", 7)], "h": [(0, 1, "b", "c")]})
    assert [row.usage for row in result.motifs] == [7, 1]
    assert [2**-row.code_bits for row in result.motifs] == pytest.approx([7 / 8, 1 / 8])
