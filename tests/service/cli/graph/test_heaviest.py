import json

from tests.support.small_graphs import BOW_TIE


def test_heaviest_as_json(run):
    status, out, err = run("heaviest", BOW_TIE, "-k", "3", "--top", "2", "--json")
    found = {"nodes": ["1", "2", "3"], "weight": 12, "upper_bound": 12, "optimal": True}
    assert (status, json.loads(out)) == (0, {"subgraphs": [found]})
    assert "After 1 of 2" in err


def test_small_graphs_say_why_the_result_is_short(run):
    assert "fewer than 9 nodes" in run("heaviest", BOW_TIE, "-k", "9")[2]
