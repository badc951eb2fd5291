from random import Random

import orjson
import pytest

from hubbub.graphs import Stop
from hubbub.snapshots.spread_graph import Directory, SpreadGraph, UnseenAuthor
from hubbub.snapshots.spread_ranking import rank_spread
from hubbub_schemas.posts import Post
from tests.support.spread import RING_ACTIONS, RING_SHAPES, ordinary_stories, ordinary_story, ring

KNOWN = [Post(id="1", author="Ana", text="First"), Post(id="2", author="bo@tide.example", text="Second")]


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"text": "Write to desk@harbour.example or see harbour.example/@ana"}, [("cy", "post")]),
        ({"repost_of": "1"}, [("Ana", "repost")]),
        ({"repost_of": "9"}, [(UnseenAuthor("9"), "repost")]),
        ({"text": "RT @ana: thanks @bo"}, [("Ana", "repost")]),
        ({"text": "@Ana ask @dee.", "reply_to": "1"}, [("Ana", "reply"), ("@dee", "mention")]),
        ({"text": "@dee no", "reply_to": "9"}, [("@dee", "reply")]),
        ({"reply_to": "at://did:plc:abc/app.bsky.feed.post/3k"}, [("@did:plc:abc", "reply")]),
        ({"reply_to": "3"}, [("cy", "post")]),
        ({"text": "Hello @bo, or @bo@tide.example"}, [("bo@tide.example", "mention")]),
        ({"tags": ["flood", "@ANA"]}, [("Ana", "mention")]),
        ({"author": None, "repost_of": "1"}, []),
    ],
)
def test_whom_a_post_addresses(fields, expected):
    post = Post(**{"id": "3", "author": "cy", "text": "Hm", **fields})
    assert [link[1:] for link in Directory([*KNOWN, post]).links(post)] == expected


def test_roles():
    ties = ["ab", "bc", "ca", "de", "ed", "fg", "gh", "hf", "if", "jk", "kz"]
    posts = [Post(author=source, text=f"@{target}") for source, target in ties]
    roles = SpreadGraph(posts, Directory(posts)).roles
    assert {role: "".join(sorted(a for a in roles if roles[a] == role)) for role in roles.values()} == {
        "ring": "abc",
        "partner": "de",
        "loop": "fgh",
        "mentioner": "ijk",
        "outsider": "@z",
    }


@pytest.mark.parametrize("action", RING_ACTIONS)
@pytest.mark.parametrize("shape", RING_SHAPES)
@pytest.mark.parametrize(
    ("others", "size", "bystanders"), [(6, 3, 0), (6, 4, 80), (6, 12, 10), (20, 5, 30), (100, 3, 60)]
)
def test_a_planted_ring_ranks_first(others, size, bystanders, shape, action):
    random = Random(f"{others} {size} {shape} {action}")
    stories = ordinary_stories(random, others)
    stories["planted"] = ordinary_story(random, "planted", bystanders) + ring(shape, size, action)
    first, second, *_ = rank_spread(stories).stories
    assert first.story == "planted"
    assert first.score > second.score
    assert all(account.startswith("Member") for account in first.rare_motifs[0].accounts)


def test_a_ring_that_outsiders_repost_ranks_first():
    stories = ordinary_stories(Random(0), 12)
    fans = [Post(id=f"fan{n}", author=f"fan{n}", text="Look", repost_of=f"ring-{n}") for n in range(5)]
    stories["planted"] = ring("two-way cycle", 6, "reply") + fans
    assert rank_spread(stories).stories[0].story == "planted"


def test_mere_size_is_not_unusual():
    firsts = []
    for seed in range(60):
        random = Random(seed)
        sizes = {**{f"s{number}": random.randint(8, 30) for number in range(6)}, "large": 100}
        ranked = rank_spread(
            {name: ordinary_story(random, name, size, (0.3, 0.15, 0.2)) for name, size in sizes.items()}
        ).stories
        assert max(ranked, key=lambda story: story.bits).story == "large"
        firsts.append(ranked[0].story)
    assert firsts.count("large") <= len(firsts) / 7


def plain_stories(count):
    return {
        f"s{story}": [Post(id=f"{story}-{n}", author=f"u{story}-{n}", text="News") for n in range(10 + story)]
        for story in range(count)
    }


@pytest.mark.parametrize(
    ("posts", "words"),
    [
        (ring("cycle", 5, "reply"), "5 accounts reply to one another in a closed ring, 5 times."),
        (
            [Post(author="bot", text="Buy")] * 12,
            "1 very active account (bot) posts 12 times without addressing anyone.",
        ),
        (
            [Post(author=f"fan{n}", text="Vote @star") for n in range(9)],
            "9 accounts mention 1 widely addressed account (@star), 9 times.",
        ),
    ],
)
def test_motifs_are_described_in_words(posts, words):
    first, *others = rank_spread({**plain_stories(6), "odd": posts}).stories
    assert first.rare_motifs[0].description == f"{words} None of the 6 other stories comes close."
    assert all(story.score == 0 and not story.rare_motifs for story in others)


def test_rings_are_ordinary_where_every_story_has_one():
    stories = {name: posts + ring("cycle", 4, "mention") for name, posts in plain_stories(6).items()}
    assert [story.score for story in rank_spread(stories).stories] == [0] * 6


@pytest.mark.parametrize(
    ("stories", "reason"),
    [
        ({}, "Too few stories to compare: it takes 4 with authors, and there are 0."),
        ({**plain_stories(3), "anonymous": [Post(text="News")]}, "there are 3"),
        ({name: [Post(text="News @ana")] for name in "abcdef"}, "The posts have no authors"),
    ],
)
def test_says_why_it_cannot_rank(stories, reason):
    result = rank_spread(stories)
    assert result.stories == ()
    assert reason in result.reason


def test_a_stop_leaves_the_ranking_whole_and_ready_for_json():
    stories, stop = {**ordinary_stories(Random(0), 8), "planted": ring("clique", 4, "mixed")}, Stop()
    stop.set()
    stopped = orjson.loads(orjson.dumps(rank_spread(stories, stop=stop)))
    assert not stopped["complete"]
    assert [story["story"] for story in stopped["stories"]] == [s.story for s in rank_spread(stories).stories]
