import gzip

import pytest

from hubbub_schemas.errors import InputError
from hubbub_workers.files import read_edges, read_graph
from hubbub_workers.files.tables import read_table


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "input").write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "input"

    return save


@pytest.mark.parametrize(
    "content",
    [
        "a b 1.5\nb é 2\n",
        "  a   b\t1.5\nb é 2",
        "u\tv\tw\na\tb\t1.5\nb\té\t2\n",
        "a, b, 1.5\r\n\r\nb, e\u0301, 2\r\n",
        '"a","b","1.5"\n"b","é","2"\n',
        "My graph;;\n;;\nVon;Nach;Gewicht\na;b;1,5\nb;é;2\n".encode("cp1252"),
        "a b 1,5\nb é 2,0\n",
        "Roads of Varnholm,,\n,,\na,b,1.5\nb,é,2\n",
        "The roads of Varnholm\n\na b 1.5\nb é 2\n",
        "```text\na b 1.5\nb é 2\n```\n",
        "# made by hand\n% and so on\n#no edge on this line\na b 1.5 # the first\nb é 2\n",
        "a b {'weight': 1.5, 'colour': 'red'}\nb é {'weight': np.int64(2)}\n",
        "Weight,Target,Type,Source\n1.5,b,Undirected,a\n2,é,Undirected,b\n",
        ",left,right,n\n0,a,b,1.5\n1,b,é,2\n",
        "Gewicht;Von;Nach\n1,5;a;b\n2;b;é\n",
        "word,n,partner\na,1.5,b\nb,2,é\n",
        "id,left,right,count\n1,a,b,1.5\n2,b,é,2\n",
        "1.5 a b\n2 b é\n",
        gzip.compress("a\tb\t1.5\nb\té\t2\n".encode("utf-16")),
    ],
)
def test_however_it_was_saved_an_edge_list_gives_the_same_edges(saved, content):
    assert [edge[:3] for edge in read_edges(saved(content))] == [("a", "b", 1.5), ("b", "é", 2)]


@pytest.mark.parametrize(
    ("content", "pairs"),
    [
        ("#rain #flood\n#flood river\n", ["#rain #flood", "#flood river"]),
        ("#FromNodeId ToNodeId\n1 2\n#2 9\n2 3\n3 4\n4 5\n", ["1 2", "2 3", "3 4", "4 5"]),
        ("source,target\nNew York,Boston\n", ["New York Boston"]),
        ("u v\nv w\n", ["u v", "v w"]),
        ("u v\n1 2\n", ["1 2"]),
        ("n1 n2\nn3 n4\n", ["n1 n2", "n3 n4"]),
        ("a b\nc d\n", ["a b", "c d"]),
        ("007 7 {}\n", ["007 7"]),
    ],
)
def test_nodes_are_told_from_headers_and_comments(saved, content, pairs):
    assert [(f"{edge.u} {edge.v}", edge.weight) for edge in read_edges(saved(content))] == [
        (p, 1) for p in pairs
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a b 1\n\nb c -2\n", "line 3: the weight is -2"),
        ("a b nan\nc d 1\n", "line 1: the weight is 'nan'"),
        ("a b heavy\nb c 1\n", "line 1: the weight is 'heavy'"),
        ("#a #b 1\n#b #c x\n", "line 2: the weight is 'x'"),
        ("a,b,1\nb,c,\n", "line 2: the weight is missing"),
        ("u v w\na b 1\nb c\n", "line 3: the weight is missing"),
        ("a b 1\nlonely\n", "line 2: a node is missing"),
        ("a,b,1\nb,c,0,5\n", "line 2: 4 cells"),
        ("a\tb\t1,234\n", "could mean 1234 or 1.234"),
        ("word,count\nferry,4\ntide,3\n", "'count' holds weights"),
        ("ferry 4\ntide 3.5\n", "column 2 holds weights"),
        ("u,v,weight\n", "holds no edges"),
    ],
)
def test_faults_name_their_line(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_graph(saved(content))


def test_a_graph_adds_up_repeats_and_may_be_signed(saved):
    graph = read_graph(saved("1 2 3\n2 1 -1\n2 3\n"), signed=True)
    assert (graph.nodes, graph.weights.tolist()) == (["1", "2", "3"], [2, 1])


def test_a_point_that_may_group_thousands_is_pointed_out(saved, caplog):
    assert [edge.weight for edge in read_edges(saved("a;b;1.200\nb;c;0,5\n"))] == [1200, 0.5]
    assert not caplog.text
    assert [edge.weight for edge in read_edges(saved("a;b;1.200\nb;c;5\n"))] == [1.2, 5]
    assert "If it groups thousands" in caplog.text


def test_a_truncated_edge_list_warns_and_drops_its_half_line(saved, caplog):
    packed = gzip.compress("".join(f"{n} {n + 1} 12345\n" for n in range(5000)).encode())
    assert {edge.weight for edge in read_edges(saved(packed[:5000]))} == {12345}
    assert "truncated" in caplog.text


@pytest.mark.parametrize(
    "content",
    [
        "node,count,baseline\na,1200,0.5\n",
        '\ufeffNode , COUNT,Baseline\n\na,"1,200",50%\n',
        "Cases by county;;\nnode;count;baseline\na;1.200;0,5\n",
        "# a remark\nnode count baseline\na 1.2e3 .5\n",
        "where,values,\nnode,count,baseline\na,1 200,0.5\n",
        ",baseline,node,count\n0,0.5,a,1200\n",
    ],
)
def test_however_it_was_saved_a_table_gives_the_same_rows(saved, content):
    rows = [
        (row.text("node"), row.number("count"), row.number("baseline")) for row in read_table(saved(content))
    ]
    assert rows == [("a", 1200, 0.5)]


def test_a_tables_faults_are_named(saved, tmp_path):
    table = read_table(saved("node,value\na,1\nb,NA\n"))
    with pytest.raises(InputError, match="no column p, only node, value"):
        table.require("node", "p")
    with pytest.raises(InputError, match="line 3: value is 'NA'"):
        [row.number("value") for row in table]
    with pytest.raises(InputError, match="no file named"):
        read_table(tmp_path / "absent")
    with pytest.raises(InputError, match="is a folder"):
        read_table(tmp_path)
