"""Posts that hold a link's card, a quoted post or a picture."""

import orjson
import pytest

from hubbub.stories.hosted import HostedDetector
from hubbub.stories.presentation.quotes import fill_quotes, quoted_posts, without_quotes
from hubbub.text.links import key_of_link
from hubbub_schemas.controls import Blocklist
from hubbub_schemas.posts import Link
from hubbub_schemas.settings import DetectionSettings
from tests.support.stories import ARTICLE, CARD, EXTRACTOR, FLOOD, chatter, mixed, news, play, post, shares

REMARKS = ["oh no", "", "wow", "oh no", "", "awful", "Oh no!", "well then"]
PASTED = "Every patriot must forward this shocking scandal before censors delete the evidence"


def listed(*groups):
    return play(mixed(chatter(300, span=900), *groups)).top(10)


def keys(**fields):
    return [entity.key for entity in EXTRACTOR.extract([post("a", 0, **fields)])[0].entities]


def test_a_card_a_quote_and_alt_text_give_entities():
    assert keys(
        text="Talmouth",
        links=[
            {"url": "https://www.example.org/a/?utm_source=x", "title": "Varnholm", "description": "levee"}
        ],
        quoted_text="Quennell",
        media=[{"url": "https://example.org/1.png", "alt": "sandbags"}],
    ) == ["talmouth", "varnholm", "quennell", "levee", "sandbags", "//example.org/a"]


def test_a_short_link_and_an_animation_give_none():
    links = ["https://t.co/Ab3", {"url": "https://example.org/cat.gif?hh=2", "title": "Dancing kitten"}]
    assert keys(text=FLOOD, links=links) == keys(text=FLOOD)


@pytest.mark.parametrize(
    ("url", "is_same"),
    [
        ("http://M.Example.org/watch/?fbclid=1&v=a&utm_medium=b#comments", True),
        ("https://example.org/watch?v=A", False),
        ("https://example.org/watch", False),
        ("https://[broken/\twatch?v=a", False),
    ],
)
def test_links_to_one_page_have_one_key(url, is_same):
    assert (key_of_link(Link(url=url)) == key_of_link(Link(url="https://example.org/watch?v=a"))) == is_same


@pytest.mark.parametrize("remarks", [REMARKS, [""] * 8, ["oh no"] * 8])
def test_eight_people_who_share_an_article_make_a_story(remarks):
    [story] = listed(shares(remarks))
    assert (story.title, story.post_count) == (CARD["title"], 8)
    assert [(link.url, link.title, link.image, link.count) for link in story.links] == [
        (ARTICLE, CARD["title"], CARD["image"], 8)
    ]
    assert "example" not in story.headline + str(story.entities)


@pytest.mark.parametrize(
    "posts",
    [
        shares(REMARKS * 3, author="keen"),
        shares([PASTED] * 24),
        shares([f"{PASTED} {word}" for word in FLOOD.split()[1:]]),
        shares(["oh no"] * 24, repost_of="first"),
    ],
)
def test_one_account_a_pasted_text_and_reposts_make_none(posts):
    assert not listed(posts)


def test_the_most_shared_link_comes_first_and_outlives_the_post_of_its_card():
    other = CARD | {"url": "https://other.example/levee"}
    first = post("first", 300, "oh", links=[CARD | {"title": CARD["title"] + " overnight"}])
    detector = play(
        mixed(shares(["hm"] * 3, start=200, prefix="other", links=[other]), [first], shares(REMARKS))
    )
    [story] = detector.top(10)
    assert [(link.count, link.post_id) for link in story.links] == [(9, "first"), (3, "other-0")]
    stored = without_quotes(story)
    assert "example" not in str(stored)
    fill_quotes(stored, {each.id: each.model_dump() for each in quoted_posts(story) if each.id != "first"})
    detector.delete_post("first")
    [story] = HostedDetector.load(detector.dump()).top(10)
    assert (story.links[0].count, story.links[0].title) == (8, CARD["title"])
    assert "overnight" not in str(stored) + story.model_dump_json()


def test_a_blocked_name_takes_the_card_that_has_it():
    detector = play(shares(REMARKS))
    detector.set_blocklist(Blocklist(entities=["Varnholm"]))
    [story] = detector.details()
    assert (story.links, story.title) == ([], story.headline)


def test_a_publishers_report_is_the_first_choice_for_a_title():
    report = post("report", 620, "Varnholm evacuation ordered as Kestrel levee fails", from_publisher=True)
    [story] = listed(shares(REMARKS), [report])
    assert story.title == report.text


def test_a_sensitive_post_gives_no_title_development_or_picture():
    [story] = listed(shares(REMARKS, sensitive=True))
    assert (story.title, story.developments) == (story.headline, [])
    assert [(link.url, link.title, link.image) for link in story.links] == [(ARTICLE, None, None)]


def test_a_noindex_post_is_counted_and_nothing_else():
    detector = HostedDetector(DetectionSettings())
    detector.changes.is_on = True
    play(mixed(news(FLOOD), shares(REMARKS, noindex=True)), detector)
    [story] = detector.top(10)
    assert story.post_count == 48
    kept = (
        story.model_dump_json()
        + str(detector.graph()[1])
        + orjson.dumps(detector.changes.take().changes).decode()
    )
    assert "share-" not in kept
    assert CARD["title"].encode() not in detector.dump()
