import asyncio
import json
from collections import Counter
from datetime import UTC, datetime, timedelta
from itertools import islice

import pytest

from hubbub.snapshots.spread_ranking import rank_spread
from hubbub.stories.hosted import HostedDetector
from hubbub.text import Extractor
from hubbub_schemas.settings import DetectionSettings, ExtractionSettings
from hubbub_schemas.sources import SourceSettings
from hubbub_workers.sources import demo_posts, open_source
from tests.support.networks import listen

START = datetime(2026, 5, 1, tzinfo=UTC)


def test_a_seed_fixes_the_posts_and_two_runs_share_no_ids():
    first, again, other = (list(islice(demo_posts(seed, START), 200)) for seed in (1, 1, 2))
    later = list(islice(demo_posts(1, START + timedelta(hours=1)), 200))
    assert first == again
    assert [post.text for post in first] != [post.text for post in other]
    assert len({post.id for post in first + other + later}) == 600


def test_it_keeps_its_rate_and_looks_like_a_conversation():
    posts = list(islice(demo_posts(0, START), 20_000))
    per_ten_seconds = Counter((post.time - START).seconds // 10 for post in posts)
    assert all(300 <= count <= 500 for count in list(per_ten_seconds.values())[:-1])
    by_id = {post.id: post for post in posts}
    reposts, replies = [post for post in posts if post.repost_of], [post for post in posts if post.reply_to]
    assert min(len(reposts), len(replies)) > 1000
    assert all(post.text == by_id[post.repost_of].text for post in reposts)
    assert all(post.text.startswith(f"@{by_id[post.reply_to].author} ") for post in replies)
    assert not any(mark in post.text for post in posts for mark in "[]{}|")


@pytest.fixture
def detector():
    return HostedDetector(DetectionSettings())


@pytest.fixture
def play(detector):
    """Plays so many seconds of a stream, and returns the ids of the listed stories."""
    extractor = Extractor(ExtractionSettings())

    def play(stream, seconds):
        posts = list(islice(stream, 40 * seconds))
        detector.add_posts(
            zip(posts, extractor.extract(posts), (p.time.timestamp() for p in posts), strict=True)
        )
        return {story.id for story in detector.top(100)}

    return play


def test_stories_show_within_five_seconds_and_new_ones_follow(play):
    stream = demo_posts(0, START)
    opening = play(stream, 5)
    assert len(opening) >= 4
    assert len(play(stream, 120) - opening) >= 2


def test_it_opens_with_titled_news_of_several_categories(play, detector):
    play(demo_posts(0, START), 8)
    first = detector.top(5)
    assert all(story.title_post_id for story in first)
    assert len({story.category for story in first} - {None}) >= 4


def test_it_stays_lively_and_a_kind_that_comes_again_is_a_new_story(play, detector):
    stream = demo_posts(0, START)
    play(stream, 5)
    # Small talk may be listed below the news, and it never stops growing.
    opening = {story.id for story in detector.top(5)}
    play(stream, 22 * 60)
    before = {story.id: story.post_count for story in detector.details() if story.id in opening}
    assert len(play(stream, 10 * 60)) >= 8
    gains = [story.post_count - before[story.id] for story in detector.details() if story.id in before]
    assert len(gains) >= 4
    assert max(gains) < 150


def test_a_restart_goes_on_to_new_events(play):
    earlier = play(demo_posts(0, START), 240)
    assert len(play(demo_posts(0, START + timedelta(minutes=5), played=240), 150) - earlier) >= 2


def test_one_story_is_spread_by_a_ring_and_one_by_an_outlet(play, detector):
    play(demo_posts(0, START), 30)
    graph, posts = detector.graph()
    by_id = {post.id: post for post in posts}
    ranking = rank_spread({story.id: [by_id[id_] for id_ in story.post_ids] for story in graph.stories})
    ring, outlet = (story.rare_motifs[0].description for story in ranking.stories[:2])
    assert "in a closed ring" in ring
    assert "_news" in outlet


def test_the_source_plays_in_real_time_and_says_it_is_invented():
    source = open_source("demo", SourceSettings(stream="practice"))
    posts, cursor = asyncio.run(listen(source, count=5))
    assert all(post.time <= datetime.now(UTC) and post.stream == "practice" for post in posts)
    assert "invented" in source.status.detail
    _, later = asyncio.run(listen(open_source("demo", SourceSettings()), count=5, cursor=cursor))
    assert json.loads(later)["seconds"] > json.loads(cursor)["seconds"]
