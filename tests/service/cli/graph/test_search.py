import json
import signal
import threading
from argparse import Namespace

import networkx as nx
import pytest

from hubbub.graphs import Graph, heaviest_subgraphs
from hubbub_service.cli.graph.search import run_search
from tests.support.small_graphs import BOW_TIE

HARD = nx.gnp_random_graph(300, 0.3, seed=1)


@pytest.mark.parametrize("command", ["heaviest", "overlapping"])
def test_tables_show_names_as_text(run, command):
    _, out, _ = run(command, "[red]a\tb\x1b[2J\t3\n", "-k", "2")
    assert "[red]a" in out
    assert "\x1b" not in out


@pytest.mark.parametrize("command", ["heaviest", "overlapping"])
def test_errors_are_sentences(run, command):
    status, _, err = run(command, "a b 1\nb c -2\n", "-k", "2")
    assert status == 1
    assert "line 2" in err
    status, _, err = run(command, BOW_TIE, "-k", "0")
    assert status == 1
    assert "k is 0" in err


@pytest.mark.parametrize("seconds", ["0", "-1", "nan", "soon"])
def test_a_bad_deadline_is_refused(run, capsys, seconds):
    with pytest.raises(SystemExit):
        run("heaviest", BOW_TIE, "-k", "2", "--seconds", seconds)
    assert "positive duration" in capsys.readouterr().err


def test_a_deadline_gives_the_best_so_far(run):
    edges = "\n".join(nx.generate_edgelist(HARD, data=False))
    status, out, err = run("heaviest", edges, "-k", "20", "--seconds", "0.1", "--json")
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
