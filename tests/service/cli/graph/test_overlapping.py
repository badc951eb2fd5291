import json

from tests.support.small_graphs import BOW_TIE


def test_overlapping_as_json(run):
    _, out, _ = run("overlapping", BOW_TIE, "-k", "2", "--lambda", "9", "--connected", "--json")
    result = json.loads(out)
    assert result["subgraphs"][0] == {"nodes": ["1", "2", "3"], "density": 4}
    assert (result["lambda"], result["reward"], result["coverage"]) == (9, 4 + 0.5 + 9 * 2, 1)


def test_the_profile_takes_its_betas(run):
    _, out, _ = run("overlapping", BOW_TIE, "-k", "2", "--profile", "0.5", "2", "--json")
    assert [point["lambda"] for point in json.loads(out)["profile"]] == [2, 8]
    assert "mean density" in run("overlapping", BOW_TIE, "-k", "2", "--profile")[1]


def test_small_graphs_say_why_the_result_is_short(run):
    assert "after 31 of 40" in run("overlapping", BOW_TIE, "-k", "40")[2]
    assert "No edge" in run("overlapping", "a b 0\nb b 1\n", "-k", "2")[2]
    assert "No edge" in run("overlapping", "a b 0\nb b 1\n", "-k", "2", "--profile")[2]
