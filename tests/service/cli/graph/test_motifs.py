import json
from functools import partial

import pytest

from hubbub_service.cli import main
from loadtest.motifs import average_precision

HEADER = "graph,source,target,source_label,target_label,multiplicity\n"
SALES = "".join(f"sale {n},till,books,cash,revenue,1\nsale {n},till,vat,cash,tax,1\n" for n in range(30))
LEDGER = HEADER + "007,till,van,cash,[red]vehicles,1\n" + SALES


@pytest.fixture
def motifs(run):
    return partial(run, "motifs")


def test_json_holds_every_graph_most_unusual_first(motifs):
    status, out, _ = motifs(LEDGER, "--json")
    result = json.loads(out)
    first, *others = result["graphs"]
    assert (status, first["graph"], len(others), result["complete"]) == (0, "007", 30, True)
    assert all(first["score"] > other["score"] and other["bits"] > 0 for other in others)
    assert first["rare_motifs"][0]["description"] == "cash -> [red]vehicles"
    assert sorted(first["rare_motifs"][0]["nodes"]) == ["till", "van"]
    assert {row["description"]: row["usage"] for row in result["motifs"]} == {
        "cash -> revenue, cash -> tax": 30,
        "cash -> [red]vehicles": 1,
    }


def test_table_shows_the_top_and_keeps_labels_as_text(motifs):
    _, out, _ = motifs(LEDGER, "--top", "2")
    assert "The 2 most unusual of 31 graphs" in out
    assert "cash -> [red]vehicles  (only here)" in out
    assert out.count("sale") == 1


def test_ranks_by_bits_on_request(motifs):
    ledger = LEDGER + "".join(f"long,till,books {n},cash,revenue,1\n" for n in range(9))
    for field, first in (("score", "007"), ("bits", "long")):
        assert json.loads(motifs(ledger, "--json", "--by", field)[1])["graphs"][0]["graph"] == first


def test_repeated_rows_stand_for_a_multiplicity(motifs):
    repeated = "Source,Target,Source label,Target label,Graph\n" + "a,b,x,y,g\n" * 3
    assert motifs(repeated, "--json")[1] == motifs(HEADER + "g,a,b,x,y,3\n", "--json")[1]


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("source,target,weight\na,b,1\n", (), "no column graph or source_label or target_label"),
        (HEADER + "g,a,b,x,y,1\ng,b,c,z,y,1\n", (), "line 3: node 'b' is labelled both 'y' and 'z'"),
        (HEADER + "g,a,b,x,y,0.5\n", (), "line 2: the multiplicity is 0.5"),
        (HEADER, (), "holds no edges"),
        (LEDGER, ("--max-nodes", "11"), "from 2 to 10"),
        (LEDGER, ("--top", "0"), "--top is 0"),
    ],
)
def test_bad_input_is_named(motifs, text, flags, message):
    status, out, err = motifs(text, *flags)
    assert (status, out) == (1, "")
    assert message in err


@pytest.mark.parametrize("name", ["accounting_path", "accounting_label"])
def test_default_flags_reach_the_baselines(shared, capsys, name):
    folder = shared / "graphs" / "motifs"
    expected = json.loads((folder / "expected.json").read_text())[name]
    main(["graph", "motifs", str(folder / f"{name}.csv.gz"), "--json"])
    graphs = json.loads(capsys.readouterr().out)["graphs"]
    score, bits = (
        average_precision({graph["graph"]: graph[field] for graph in graphs}, set(expected["anomalies"]))
        for field in ("score", "bits")
    )
    assert score >= expected["rarest_edge_ap"]
    assert bits >= 0.9 * expected["edges_only_ap"]
