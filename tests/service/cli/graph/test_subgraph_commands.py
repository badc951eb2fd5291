import json
import signal
import threading
from argparse import Namespace

import networkx as nx
import pytest

from hubbub.graphs import Graph, heaviest_subgraphs
from hubbub_service.cli import main
from hubbub_service.cli.graph.search import run_search

# Two triangles that share node 3.
BOW_TIE = "u,v,weight\n1,2,4\n1,3,4\n2,3,4\n3,4,1\n3,5,1\n4,5,1\n"
HARD = nx.gnp_random_graph(300, 0.3, seed=1)


@pytest.fixture
def hubbub_graph(tmp_path, capsys):
    def run(command, *flags, edges=BOW_TIE):
        (tmp_path / "edges.txt").write_text(edges)
        status = main(["graph", command, str(tmp_path / "edges.txt"), *flags])
        return status, *capsys.readouterr()

    return run


def test_heaviest_as_json(hubbub_graph):
    status, out, err = hubbub_graph("heaviest", "-k", "3", "--top", "2", "--json")
    found = {"nodes": ["1", "2", "3"], "weight": 12, "upper_bound": 12, "optimal": True}
    assert (status, json.loads(out)) == (0, {"subgraphs": [found]})
    assert "After 1 of 2" in err


def test_overlapping_as_json(hubbub_graph):
    _, out, _ = hubbub_graph("overlapping", "-k", "2", "--lambda", "9", "--connected", "--json")
    result = json.loads(out)
    assert result["subgraphs"][0] == {"nodes": ["1", "2", "3"], "density": 4}
    assert (result["lambda"], result["reward"], result["coverage"]) == (9, 4 + 0.5 + 9 * 2, 1)


def test_small_graphs_say_why_the_result_is_short(hubbub_graph):
    assert "fewer than 9 nodes" in hubbub_graph("heaviest", "-k", "9")[2]
    assert "after 31 of 40" in hubbub_graph("overlapping", "-k", "40")[2]
    assert "No edge" in hubbub_graph("overlapping", "-k", "2", edges="a b 0\nb b 1\n")[2]


def test_the_profile_takes_its_betas(hubbub_graph):
    _, out, _ = hubbub_graph("overlapping", "-k", "2", "--profile", "0.5", "2", "--json")
    assert [point["lambda"] for point in json.loads(out)["profile"]] == [2, 8]
    assert "mean density" in hubbub_graph("overlapping", "-k", "2", "--profile")[1]


@pytest.mark.parametrize("command", ["heaviest", "overlapping"])
def test_tables_show_names_as_text(hubbub_graph, command):
    _, out, _ = hubbub_graph(command, "-k", "2", edges="[red]a\tb\x1b[2J\t3\n")
    assert "[red]a" in out
    assert "\x1b" not in out


@pytest.mark.parametrize("command", ["heaviest", "overlapping"])
def test_errors_are_sentences(hubbub_graph, command):
    status, _, err = hubbub_graph(command, "-k", "2", edges="a b 1\nb c -2\n")
    assert status == 1
    assert "line 2" in err
    status, _, err = hubbub_graph(command, "-k", "0")
    assert status == 1
    assert "k is 0" in err


@pytest.mark.parametrize("seconds", ["0", "-1", "nan", "soon"])
def test_a_bad_deadline_is_refused(hubbub_graph, capsys, seconds):
    with pytest.raises(SystemExit):
        hubbub_graph("heaviest", "-k", "2", "--seconds", seconds)
    assert "positive duration" in capsys.readouterr().err


def test_a_deadline_gives_the_best_so_far(hubbub_graph):
    edges = "\n".join(nx.generate_edgelist(HARD, data=False))
    status, out, err = hubbub_graph("heaviest", "-k", "20", "--seconds", "0.1", "--json", edges=edges)
    (found,) = json.loads(out)["subgraphs"]
    assert (status, len(found["nodes"]), found["optimal"]) == (0, 20, False)
    assert "stopped early" in err


def test_ctrl_c_gives_the_best_so_far():
    graph = Graph.of(HARD)

    def search(stop):
        threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
        return heaviest_subgraphs(graph, 20, stop=stop)

    # A shell's background jobs inherit SIGINT ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        (found,) = run_search(Namespace(seconds=None), search)
    finally:
        signal.signal(signal.SIGINT, before)
    assert found.weight < found.upper_bound
