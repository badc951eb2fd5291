"""What a reader sees: order, headlines, posts, languages, and the reasons for an empty list."""

import random

import pytest

from hubbub.stories.hosted import HostedDetector
from hubbub_schemas.settings import DetectionSettings
from tests.support.stories import (
    COMET,
    FLOOD,
    HOUR,
    RECEIVED,
    STRIKE,
    about,
    chatter,
    invented_word,
    mixed,
    names,
    news,
    ordinary,
    play,
    post,
)

LANGUAGES = {
    "es": ("Valdemora", "inundación", "puente", "de la", "y el"),
    "pt": ("Itaquerim", "incêndio", "bombeiros", "com os", "e uma"),
    "fr": ("Montclair", "grève", "cheminots", "dans la", "et les"),
    "de": ("Eschenbrück", "Hochwasser", "Brücke", "und die", "mit dem"),
    "id": ("Sukaraya", "gempa", "pengungsi", "yang di", "dan itu"),
    "ar": ("زرقان", "زلزال", "ضحايا", "في", "من"),
    "ja": ("ヴァルンホルム", "洪水", "避難", "の", "で"),
    "zh": ("台风", "港口", "渔船", "的", "了"),
}


def remarks(*parts, count=24, joint=" and then ", prefix="remark", **fields):
    """Posts that hold every part, in any order, among words of their own."""
    chance, posts = random.Random(prefix), []
    for n in range(count):
        said = [*parts, *(invented_word(chance) for _ in range(4))]
        chance.shuffle(said)
        posts.append(post(f"{prefix}-{n}", 10 * n, "so " + joint.join(said), **fields))
    return posts


@pytest.mark.parametrize(
    ("parts", "phrases"),
    [
        (["Edda Varnholm", "doping report"], {"Edda Varnholm", "doping report"}),
        (["Bank of Talmouth", "collapse"], {"Bank of Talmouth", "collapse"}),
        (["anti-doping", "Varnholm"], {"anti-doping", "Varnholm"}),
        (["Kestrel Bridge", "#KestrelBridge", "floodwater"], {"Kestrel Bridge", "floodwater"}),
        (["#SaveOrrinDocks", "stevedores"], {"#SaveOrrinDocks", "stevedores"}),
        (["Talmouth", "Talmouthian", "airliner"], {"Talmouthian", "airliner"}),
    ],
)
def test_a_headline_is_whole_phrases_without_repeats(parts, phrases):
    [story] = play(remarks(*parts, joint=" while there ")).details()
    assert set(story.headline.split(", ")) == phrases


def test_the_first_post_is_the_one_that_tells_the_story():
    readable = post("readable", 300, "Floodwater breaks the Kestrel levee, and Varnholm starts an evacuation")
    heap = post("heap", 301, "@pal #Varnholm #floodwater #Kestrel #levee #evacuation #sandbags")
    [story] = play(mixed(news(FLOOD), [readable, heap])).details()
    assert story.posts[0].id == "readable"
    assert len({post.text for post in story.posts}) == len(story.posts) > 2


def test_only_stories_that_pass_their_usual_rate_are_rising():
    routine = news(STRIKE, 400, span=10 * HOUR)
    last = 10 * HOUR - 600
    detector = play(
        mixed(chatter(8_000, span=10 * HOUR), routine, news(FLOOD, 60, last), news(COMET, 20, last))
    )
    flood, comet, strike = detector.top(10)
    assert (flood, comet) == (about([flood], FLOOD), about([comet], COMET))
    assert flood.rate > comet.rate > 10 * comet.usual_rate
    assert [line.rising_listed for line in detector.ranking()[:3]] == [True, True, False]
    assert strike.rate == pytest.approx(40, rel=0.3)
    assert strike.usual_rate == pytest.approx(40, rel=0.4)


def test_a_subject_that_fills_its_stream_for_days_stays_one_listed_story():
    detector = play(mixed(news(FLOOD, 3_000, span=72 * HOUR), chatter(500, span=72 * HOUR)))
    assert [story.post_count for story in detector.top(10)] == [pytest.approx(3_000, rel=0.02)]


def test_entities_that_met_once_and_then_only_apart_are_not_listed():
    words = ["budgie", "calligraphy", "gnocchi"]
    apart = [
        post(f"apart-{n}", 60 + n, f"{words[n % 3]} {invented_word(random.Random(n))}") for n in range(60)
    ]
    detector = play(remarks(*words, count=4) + apart)
    assert detector.details()[0].post_count > 40
    assert detector.top(10) == []


def test_the_trend_follows_the_volume():
    detector = play(news(FLOOD))
    trends = [detector.details()[0].trend]
    for posts in (news(FLOOD, 80, 600, 1_200), news(FLOOD, 100, 1_800, 120)):
        trends.append(play(posts, detector).details()[0].trend)
    detector.tick(600, RECEIVED)
    assert [*trends, detector.details()[0].trend] == ["new", "steady", "rising", "falling"]


@pytest.mark.parametrize("tagged", [True, False])
def test_each_language_of_a_mixed_stream_gives_its_story(tagged):
    posts = []
    for language, (*words, joint, other_joint) in LANGUAGES.items():
        chance, space = random.Random(language), "" if language in ("ja", "zh") else " "
        for n in range(20):
            first, second, third = chance.sample(words, 3)
            text = space.join([joint, first, other_joint, second, joint, third, other_joint])
            asides = f" #{invented_word(chance)}"
            posts.append(post(f"{language}-{n}", 10 * n, text + asides, lang=language if tagged else None))
    top = play(mixed(posts)).top(10)
    assert len(top) == len(LANGUAGES)
    for *words, _, _ in LANGUAGES.values():
        assert set(words) in [names(story) for story in top]


@pytest.mark.parametrize("span", [0, 48 * HOUR], ids=["undated", "a few an hour"])
def test_a_few_posts_still_give_their_stories(span):
    top = play(mixed(chatter(150, span=span), news(FLOOD, 15, span=span), news(COMET, 15, span=span))).top(10)
    assert len(top) == 2
    assert about(top, FLOOD).post_count == about(top, COMET).post_count == 15


@pytest.mark.parametrize(
    ("posts", "settings", "reason"),
    [
        ([], {}, "No posts"),
        (news(FLOOD, 2), {}, "Only 2 posts"),
        (chatter(100), {}, "No two entities"),
        ([post(str(n), n, "hello there") for n in range(20)], {}, "fewer than two entities"),
        (news(FLOOD), {"threshold": 2}, "0.3 suits most streams"),
        (
            chatter(100) + news(FLOOD, start=HOUR),
            {"measure": "llr", "threshold": 2},
            "; 1 suits most streams",
        ),
        (news(FLOOD, 200, author="loner"), {"threshold": 0.2}, "few authors"),
        (chatter(20) + chatter(100, start=-100 * HOUR), {}, "oldest first"),
    ],
)
def test_an_empty_list_has_its_reason(posts, settings, reason):
    detector = play(posts, HostedDetector(DetectionSettings(**settings)))
    assert detector.top(10) == []
    assert reason in detector.status().why_no_stories


def test_different_texts_with_the_same_given_entities_are_no_copies():
    [story] = play(news(FLOOD, entities=["Varnholm", "Kestrel Bridge", "River Authority", "flood"])).top(10)
    assert len(story.headline.split(", ")) == 3


def test_no_reason_is_given_while_there_are_stories():
    assert play(ordinary()).status().why_no_stories is None
