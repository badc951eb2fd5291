import json
from collections import Counter
from functools import partial

import pytest

from hubbub_service.cli import main

UPDATES = "u,v,delta\n1,2,2\n2,3,0.5\n1,2,1\n7,8,1\n8,7,-1\n"


@pytest.fixture
def dense(run):
    return partial(run, "dense")


def test_json_lists_the_sets_after_the_last_update(dense):
    status, out, _ = dense(UPDATES, "--threshold", "1", "--json")
    assert status == 0
    assert json.loads(out)["subgraphs"] == [
        {"nodes": ["1", "2"], "density": 3, "padding": 1, "connected": True},
        {"nodes": ["1", "2", "3"], "density": 3.5 / 3, "padding": 0, "connected": True},
    ]


def test_the_table_says_what_it_leaves_out(dense):
    _, out, err = dense(UPDATES, "--threshold", "1", "--top", "1")
    assert "1, 2" in out
    assert "1, 2, 3" not in out
    assert "densest 1 of 2" in err


def test_changes_are_given_by_line(dense):
    _, out, _ = dense(UPDATES, "--threshold", "1", "--changes")
    assert out.splitlines() == [
        "line 2: + 1, 2  (2)",
        "line 4: + 1, 2, 3  (1.16667)",
        "line 5: + 7, 8  (1)",
        "line 6: - 7, 8",
    ]
    _, out, _ = dense(UPDATES, "--threshold", "1", "--changes", "--json")
    assert json.loads(out.splitlines()[-1]) == {"line": 6, "appeared": [], "vanished": [["7", "8"]]}


@pytest.mark.parametrize("weight", ["1.7e-35", "3e-12", "0.1", "7e13", "1.9e30"])
def test_weights_of_any_magnitude_are_exact(dense, weight):
    _, out, err = dense(f"a b {weight}\nb c {weight}\na c {weight}\n", "--threshold", weight, "--json")
    densities = [found["density"] for found in json.loads(out)["subgraphs"]]
    assert (densities, err) == (pytest.approx([float(weight)] * 4, abs=0, rel=1e-12), "")


@pytest.mark.parametrize(
    ("text", "threshold"), [("a b 1e12\nc d 0.0004\n", "0.0003"), ("a b 1e-99\n", "1e-99")]
)
def test_rounding_that_can_change_the_result_is_reported(dense, text, threshold):
    assert "rounded to multiples of" in dense(text, "--threshold", threshold, "--max-size", "2")[2]


@pytest.mark.parametrize("flags", [[], ["--changes"]])
def test_an_empty_result_suggests_a_threshold(dense, flags):
    status, out, err = dense(UPDATES, "--threshold", "50", *flags)
    assert (status, out) == (0, "")
    assert "the densest pair has 3" in err


def test_a_weight_below_zero_is_refused_by_line_or_clamped(dense):
    text = "a b 1\na b -3\na b 2\n"
    status, _, err = dense(text, "--threshold", "2")
    assert status == 1
    assert "line 2" in err
    assert "--clamp" in err
    _, out, _ = dense(text, "--threshold", "2", "--clamp", "--json")
    assert json.loads(out)["subgraphs"][0]["density"] == 2


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (UPDATES, ["--max-subgraphs", "1"], "Raise --threshold (the densest pair reaches 3)"),
        (UPDATES, ["--max-size", "99"], "from 2 to 20"),
        (UPDATES, ["--top", "0"], "1 or more"),
        ("a b 1e300\n", [], "Scale the weights down"),
        ("u,v,delta\n", [], "holds no edges"),
    ],
)
def test_errors_name_the_remedy(dense, text, flags, message):
    status, out, err = dense(text, "--threshold", "1", *flags)
    assert (status, out) == (1, "")
    assert message in err


@pytest.mark.parametrize("case", range(3))
def test_reuters_gives_the_expected_counts(shared, capsys, case):
    folder = shared / "graphs" / "dense"
    expected = json.loads((folder / "expected.json").read_text())["reuters911_updates"][case]
    flags = [f"--{name.replace('_', '-')}={expected[name]}" for name in ("threshold", "max_size", "density")]
    main(["graph", "dense", str(folder / "reuters911_updates.tsv.gz"), "--json", *flags])
    sizes = Counter(str(len(found["nodes"])) for found in json.loads(capsys.readouterr().out)["subgraphs"])
    assert sizes == Counter(expected["subgraphs_by_size"])
