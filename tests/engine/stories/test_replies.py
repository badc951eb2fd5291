"""A reply or repost belongs with its parent's story, unless it plainly tells another."""

import random

import pytest

from hubbub.stories.hosted import HostedDetector
from hubbub_schemas.settings import DetectionSettings
from tests.support.stories import COMET, FLOOD, about, chatter, invented_word, mixed, news, play, post


def replies(parent, count, start, field="reply_to"):
    """A conversation among the same few accounts, in which nobody names the subject."""
    chance, posts = random.Random(parent), []
    for n in range(count):
        text = f"@desk_one @desk_two @reader_three so {invented_word(chance)} and {invented_word(chance)}"
        posts.append(
            post(f"reply-{n}", start + n, text, **{field: chance.choice([parent, *(p.id for p in posts)])})
        )
    return posts


def test_a_thread_joins_the_story_of_its_first_post_and_makes_none_of_its_own():
    posts = news(FLOOD)
    detector = play(replies(posts[-1].id, 100, 600), HostedDetector.load(play(posts).dump()))
    [story] = detector.details()
    assert (story.post_count, story.listed) == (140, True)
    assert "@" not in story.headline


def test_a_repost_follows_its_original_whatever_its_text():
    posts = news(FLOOD)
    [story] = play([*posts, post("again", 700, "Look at this", repost_of=posts[0].id)]).details()
    assert story.post_count == 41


def test_a_reply_that_plainly_tells_another_story_joins_that():
    flood, [stray] = news(FLOOD), news(COMET, 1, 700)
    details = play([*mixed(flood, news(COMET)), stray.model_copy(update={"reply_to": flood[0].id})]).details()
    assert (about(details, FLOOD).post_count, about(details, COMET).post_count) == (40, 41)


@pytest.mark.parametrize("restart", [False, True])
def test_early_replies_follow_once_their_parent_has_a_story(restart):
    first, *others = news(FLOOD)
    tags = {}
    detector = play(
        [first, *replies(first.id, 5, 1)], HostedDetector(DetectionSettings(), on_tag=tags.__setitem__)
    )
    if restart:
        detector = HostedDetector.load(detector.dump(), on_tag=tags.__setitem__)
    play(mixed(others, chatter(400, 10, 1_800)), detector)
    assert {tags.get(f"reply-{n}") for n in range(5)} == {about(detector.details(), FLOOD).id}


def test_a_post_that_answers_itself_or_an_unknown_post_is_placed_as_any_other():
    posts = [
        each.model_copy(update={"reply_to": each.id if n % 2 else "gone"})
        for n, each in enumerate(news(FLOOD))
    ]
    assert [story.post_count for story in play(posts).details()] == [40]
