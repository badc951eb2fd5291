"""What the two snapshots find, from posts sent to a real server."""

import gzip
import json
from datetime import UTC, datetime, timedelta
from random import Random

import pytest

from tests.support.posts import START, burst, three_stories
from tests.support.spread import RING_SHAPES

COIN = ("Zorbex Coin", "Quillmoon", "airdrop")
ADVERT = "The Zorbex Coin airdrop is at Quillmoon"
# By the hour that ends then: for each of its main stories, words of which any two tell it.
MAIN_STORIES = {
    "2012-10-10T12": [{"pussy", "riot", "moscow", "court"}, {"nobel", "chemistry", "lefkowitz", "kobilka"}],
    "2012-10-10T13": [{"bae", "eads", "merger"}],
    "2012-10-10T17": [{"lance", "armstrong", "doping", "usada"}],
}


def send(server, stream, posts):
    for start in range(0, len(posts), 1_000):
        server.send(posts[start : start + 1_000], stream=stream)
    server.settled(stream=stream)
    # A command stores the graph at once.
    server.http.put("/v1/blocklist", json={}, params={"stream": stream})


def ordinary_posts():
    """Eight stories, in which people repost the first post, and reply to or mention those before them."""
    random, posts = Random(0), []
    for turn, letter in enumerate("bdfgklmn"):
        subject = (f"Zar{letter}ik Vol{letter}un", f"Tov{letter}mark", f"quar{letter}ith")
        story = burst(subject, start=START + timedelta(minutes=turn))
        for number, post in enumerate(story[1:], 1):
            draw, earlier = random.random(), random.choice(story[:number])
            if draw < 0.3:
                post["repost_of"] = story[0]["id"]
            elif draw < 0.45:
                post["reply_to"] = earlier["id"]
            elif draw < 0.55:
                post["text"] += f" @{earlier['author']}"
        posts += story
    return posts


def ring_posts(shape, size, action, count, text, start=START + timedelta(minutes=9)):
    posts = burst(COIN, count, start=start)
    links, latest = RING_SHAPES[shape](size), {}
    for number, post in enumerate(posts):
        member, other = links[number % len(links)]
        post |= {"author": f"ring_{member}", "text": text or post["text"]}
        if action == "mention":
            post["text"] += f" @ring_{other}"
        elif other in latest:
            post[action] = latest[other]
        latest[member] = post["id"]
    return posts


@pytest.mark.parametrize(
    "ring",
    [
        ("cycle", 6, "mention", 30, None),
        ("cycle", 20, "reply_to", 60, None),
        ("clique", 8, "repost_of", 150, ADVERT),
    ],
    ids=["mentions", "a long ring of replies", "reposts of one text"],
)
def test_a_planted_ring_ranks_first_and_is_called_one(server, stream, ring):
    send(server, stream, ordinary_posts() + ring_posts(*ring))
    first, second, *_ = server.get("/v1/snapshots/motifs", stream=stream)["graphs"]
    assert first["score"] > 2 * second["score"]
    motif = first["rare_motifs"][0]
    assert motif["description"].startswith(f"{ring[1]} accounts")
    assert "in a closed ring" in motif["description"]
    assert all(account.startswith("ring_") for account in motif["accounts"])


def test_motifs_take_the_flags_of_the_command(server, stream):
    send(server, stream, ordinary_posts())
    snapshot = server.get("/v1/snapshots/motifs", stream=stream, by="bits", max_nodes=2, top=5)
    bits = [story["bits"] for story in snapshot["graphs"]]
    assert (len(bits), bits) == (5, sorted(bits, reverse=True))
    assert max(len(motif["labels"]) for motif in snapshot["motifs"]) == 2


def test_motifs_say_when_posts_have_no_authors(server, stream):
    send(server, stream, [post | {"author": None} for post in ordinary_posts()])
    snapshot = server.get("/v1/snapshots/motifs", stream=stream)
    assert snapshot["graphs"] == []
    assert "no authors" in snapshot["reason"]


def test_scan_takes_a_k_past_what_colour_coding_can_do_and_gives_its_level(server, stream):
    send(server, stream, three_stories())
    snapshot = server.get("/v1/snapshots/scan", stream=stream, k=20, statistic="berk-jones", alpha=0.01)
    assert (len(snapshot["nodes"]) > 1, snapshot["alpha"]) == (True, 0.01)


def real_posts(shared, since, until):
    with gzip.open(shared / "posts" / "day.jsonl.gz") as lines:
        return [post for post in map(json.loads, lines) if since <= post["time"] < until]


def test_a_ring_that_repeats_one_text_ranks_first_among_many_real_stories(server, stream, shared):
    start = datetime(2012, 10, 10, 17, tzinfo=UTC)
    ring = ring_posts("cycle", 4, "repost_of", 24, ADVERT, start)
    send(server, stream, real_posts(shared, "2012-10-10T15", "2012-10-10T17") + ring)
    first = server.get("/v1/snapshots/motifs", stream=stream)["graphs"][0]
    assert sorted(first["rare_motifs"][0]["accounts"]) == [f"ring_{member}" for member in range(4)]


def test_scan_finds_a_main_story_at_several_points_of_a_real_day(server, stream, shared):
    sent = "2012-10-10T09"
    for until, stories in MAIN_STORIES.items():
        send(server, stream, real_posts(shared, sent, until))
        sent = until
        regions = server.get("/v1/snapshots/scan", stream=stream, top=2)["regions"]
        found = [{word for name in region["nodes"] for word in name.lower().split()} for region in regions]
        assert any(len(words & story) >= 2 for words in found for story in stories), (until, found)
