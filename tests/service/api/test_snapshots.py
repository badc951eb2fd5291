import io
import itertools
import json
from datetime import timedelta

import networkx
import pytest

from tests.support.posts import COMET, FLOOD, START, STRIKE, burst, three_stories
from tests.support.processes import run_hubbub

KINDS = ("heaviest", "overlapping", "scan", "motifs")


@pytest.fixture(scope="module")
def get(server):
    server.send(three_stories(), stream="snapshots")
    server.settled(stream="snapshots")
    # A command stores the graph at once.
    server.http.put("/v1/blocklist", json={}, params={"stream": "snapshots"})
    return lambda route, **query: server.get(f"/v1/{route}", stream="snapshots", **query)


def places(groups):
    return {place for group in groups for _, place, _ in (FLOOD, STRIKE, COMET) if place in group["nodes"]}


@pytest.mark.parametrize("weights", ["association", "count"])
def test_heaviest_agrees_with_brute_force_on_the_exported_graph(get, weights):
    weight = {frozenset(edge[:2]): edge[2] for edge in get("graph", format="json", weights=weights)["edges"]}
    triples = itertools.combinations(set().union(*weight), 3)
    best = max(
        sum(weight.get(frozenset(pair), 0) for pair in itertools.combinations(nodes, 2)) for nodes in triples
    )
    snapshot = get("snapshots/heaviest", k=3, top=3, weights=weights)
    first = snapshot["subgraphs"][0]
    assert first["optimal"]
    assert first["weight"] == pytest.approx(best) == sum(edge[2] for edge in first["edges"])
    assert snapshot["time"] == get("status")["time"]


@pytest.mark.parametrize(
    ("kind", "query", "field"),
    [
        ("heaviest", {"k": 4, "top": 3}, "subgraphs"),
        ("overlapping", {"k": 3}, "subgraphs"),
        ("scan", {"top": 3}, "regions"),
    ],
)
def test_results_name_the_stories_that_they_correspond_to(get, kind, query, field):
    groups = get(f"snapshots/{kind}", **query)[field]
    assert places(groups) == {"Varnholm", "Talmouth", "Quennell"}
    # A scan's region can span two stories, and leave its last place to a chance pair of asides.
    for group in (group for group in groups if places([group])):
        story = get(f"stories/{group['stories'][0]['id']}")
        assert places([group]) & {entity["name"] for entity in story["entities"]}


def test_overlapping_takes_lambda(get):
    assert get("snapshots/overlapping", **{"lambda": 0.25})["lambda"] == 0.25


@pytest.mark.parametrize("statistic", ["poisson", "berk-jones", "gaussian"])
def test_scan_gives_its_best_region_at_the_top(get, statistic):
    snapshot = get("snapshots/scan", statistic=statistic)
    assert snapshot.items() >= snapshot["regions"][0].items()
    assert snapshot["count"] > snapshot["expected"]


def test_a_planted_ring_of_accounts_ranks_first_among_motifs(server, stream):
    subjects = [
        (f"Zar{letter}ik Vol{letter}un", f"Tov{letter}mark", f"quar{letter}ith") for letter in "bdfgklmn"
    ]
    for turn, subject in enumerate(subjects):
        posts = burst(subject, start=START + timedelta(minutes=turn))
        for number, post in enumerate(posts):
            if subject is subjects[3]:
                post["author"] = f"ring_{number % 6}"
                post["text"] += f" @ring_{(number + 1) % 6}"
            elif number % 5 == 4:
                post["reply_to"] = posts[0]["id"]
        server.send(posts, stream=stream)
    server.settled(stream=stream)
    server.http.put("/v1/blocklist", json={}, params={"stream": stream})
    first = server.get("/v1/snapshots/motifs", stream=stream)["graphs"][0]
    story = server.get(f"/v1/stories/{first['graph']}", stream=stream)
    assert subjects[3][1] in story["posts"][0]["text"]
    assert first["rare_motifs"]


def test_motifs_say_when_there_are_too_few_stories(get):
    snapshot = get("snapshots/motifs")
    assert (snapshot["graphs"], bool(snapshot["reason"])) == ([], True)


@pytest.mark.parametrize("kind", KINDS)
def test_an_empty_graph_gives_an_empty_result_with_the_reason(server, kind):
    snapshot = server.get(f"/v1/snapshots/{kind}")
    assert snapshot["reason"]
    assert not any(value for value in snapshot.values() if isinstance(value, list))


@pytest.mark.parametrize(
    "query",
    [
        *("heaviest?k=0", "heaviest?k=100000", "heaviest?approximation=nan", "heaviest?weights=colour"),
        *("overlapping?beta=-1", "overlapping?beta=1&lambda=1", "scan?statistic=guess", "motifs?seconds=0"),
    ],
)
def test_an_absurd_parameter_gets_422(server, query):
    response = server.http.get(f"/v1/snapshots/{query}")
    assert (response.status_code, response.json()["error"]) == (422, "invalid")


def test_networkx_and_hubbub_graph_read_the_exported_graph(server, stream, tmp_path):
    names = [
        "Kestrel Bridge",
        "#flood",
        "=cmd|x",
        "a,b;c",
        'say "when"',
        "Kestrel_Bridge",
        "%5",
        "@river_watch",
    ]
    server.send([post | {"entities": names} for post in burst(FLOOD)], stream=stream)
    server.settled(stream=stream)
    server.http.put("/v1/blocklist", json={}, params={"stream": stream})
    exact = server.get("/v1/graph", stream=stream, format="json")["edges"]
    exported = server.http.get("/v1/graph", params={"stream": stream}).content
    graph = networkx.read_weighted_edgelist(io.BytesIO(exported))
    assert graph.number_of_edges() == len(exact) > 0
    assert not any(name.startswith("=") for name in graph)

    (tmp_path / "graph.tsv").write_bytes(exported)
    found = json.loads(
        run_hubbub("graph", "heaviest", tmp_path / "graph.tsv", "-k", len(graph), "--json").stdout
    )
    assert set(found["subgraphs"][0]["nodes"]) == set(graph)
    assert found["subgraphs"][0]["weight"] == pytest.approx(sum(edge[2] for edge in exact))
