import json
import math

import pytest

PATH = "1 2 1\n2 3 1\n3 4 9\n4 5 1\n"
P_VALUES = "node,p\n1,0.01\n2,0.01\n3,0.9\n4,0.8\n5,0.1\n"
COUNTS = "Node;Baseline;Count\n1;2;1\n2;2;2\n3;2;0\n4;2;9\n5;2;7\n"


def test_scan_gives_the_best_region_at_the_top_of_its_json(run):
    status, out, _ = run(
        "scan", PATH, "--alpha", "0.1", "--top", "2", "--randomisations", "9", "--json", values=P_VALUES
    )
    result = json.loads(out)
    assert status == 0
    assert (result["nodes"], result["score"]) == (["1", "2"], pytest.approx(2 * math.log(10)))
    assert [region["nodes"] for region in result["regions"]] == [["1", "2"], ["5"]]
    assert (result["statistic"], result["guarantee"]["kind"]) == ("berk-jones", "optimal")
    assert 0.1 <= result["p_value"] <= 1


def test_scan_chooses_poisson_for_counts_and_prints_a_table(run):
    _, out, err = run("scan", PATH, "--top", "3", values=COUNTS)
    assert "poisson" in out
    assert "4, 5" in out
    assert "alpha" not in out
    assert "After 1 of 3 regions" in err


def test_scan_says_when_nothing_is_unusual(run):
    status, out, err = run("scan", PATH, "--alpha-max", "0.001", "--json", values=P_VALUES)
    assert (status, json.loads(out)["nodes"], json.loads(out)["score"]) == (0, [], 0)
    assert "No set of nodes is above expectation" in err


def test_scan_warns_of_a_region_that_swallows_the_graph(run):
    edges = "".join(f"{node} {node + 1}\n" for node in range(39))
    _, out, err = run("scan", edges, values="node,p\n" + "".join(f"{node},0.1\n" for node in range(40)))
    assert "15 more" in out
    assert "try --max-size" in err


@pytest.mark.parametrize(
    ("values", "flags", "message"),
    [
        (P_VALUES, ["--statistic", "poisson"], "no column count or baseline"),
        (P_VALUES + "2,0.5\n", [], "line 7: node '2' is on line 3 too"),
        ("node,p\n1,0.1\n", [], "No p-value is given for 4 of the 5 nodes"),
        ("node,p\nx,0.1\n", [], "names no node of the graph"),
        ("node,value\n1,0.1\n", [], "header node,p or node,count,baseline"),
        (P_VALUES, ["-k", "40"], "k is 40"),
    ],
)
def test_scan_explains_bad_input(run, values, flags, message):
    status, out, err = run("scan", PATH, *flags, values=values)
    assert (status, out) == (1, "")
    assert message in err
