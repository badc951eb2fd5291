import json

PATH = "1 2 1\n2 3 1\n3 4 9\n4 5 1\n"


def test_steiner_gives_the_tree_and_notes_a_prize_off_the_graph(run):
    _, out, err = run("steiner", PATH, "--json", prizes="node,prize\n1,5\n3,4\n5,6\n05,1\n")
    tree = json.loads(out)
    assert (sorted(tree["nodes"]), tree["net_worth"]) == (["1", "2", "3"], 7)
    assert sorted(map(sorted, tree["edges"])) == [["1", "2"], ["2", "3"]]
    assert "'05'" in err


def test_steiner_prints_a_lone_node(run):
    _, out, _ = run("steiner", "harbour mill 9\n", prizes="node,prize\nharbour,5\n")
    assert "harbour" in out
    assert "optimal" in out


def test_signed_weights_need_no_prizes(run):
    _, out, _ = run("steiner", "a b 3\nb c -1\nc d 2\nd e -4\ne f 1\n", "--signed", "--json")
    assert (json.loads(out)["nodes"], json.loads(out)["weight"]) == (["a", "b", "c", "d"], 4)
