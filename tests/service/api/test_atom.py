from html.parser import HTMLParser
from urllib.parse import parse_qs, urlsplit
from xml.etree import ElementTree

import pytest

from tests.support.hostile import ENTITIES, MARKUP, hostile_posts
from tests.support.posts import FLOOD, burst, three_stories
from tests.support.reports import quake_and_final

ATOM = {"": "http://www.w3.org/2005/Atom"}


@pytest.fixture
def atom(server, stream):
    def fetch(posts=(), **query):
        if posts:
            server.send(posts, stream=stream)
            server.settled(stream=stream)
        response = server.http.get("/v1/stories.atom", params={"stream": stream, **query})
        assert response.headers["content-type"] == "application/atom+xml; charset=utf-8"
        return ElementTree.fromstring(response.content)

    return fetch


def texts(feed, path):
    return [element.text for element in feed.findall(path, ATOM)]


class Content(HTMLParser):
    """An entry's content as a feed reader's browser would take it."""

    def __init__(self, feed):
        super().__init__()
        self.tags, self.links, self.text = set(), set(), ""
        self.feed(feed.findtext("entry/content", namespaces=ATOM))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links |= {value for name, value in attrs if name == "href"}

    def handle_data(self, data):
        self.text += data


def test_has_an_entry_for_each_story_that_links_to_it_on_the_page(atom, server, stream):
    feed = atom(three_stories())
    stories = server.get("/v1/stories", stream=stream)["stories"]
    assert texts(feed, "entry/title") == [story["title"] for story in stories]
    links = [parse_qs(urlsplit(link.get("href")).query) for link in feed.findall("entry/link", ATOM)]
    assert links == [{"stream": [stream], "story": [story["id"]]} for story in stories]
    assert len(set(texts(feed, "entry/id") + texts(feed, "entry/published"))) == 6
    assert all(
        feed.findtext(required, namespaces=ATOM) for required in ("id", "title", "updated", "author/name")
    )


def test_a_watch_list_keeps_its_stories_under_the_same_ids(atom):
    everything, watched = atom(three_stories()), atom(q="varnholm, comet")
    assert len(texts(watched, "entry/id")) == 2
    assert set(texts(watched, "entry/id")) < set(texts(everything, "entry/id"))
    assert texts(atom(q="\x00\x1b<"), "entry") == []


def test_an_entry_has_its_title_with_its_author_category_and_place(atom, server, stream):
    everything, filtered = atom(quake_and_final()), atom(category="disaster")
    (story,) = server.get("/v1/stories", stream=stream, q="varnholm")["stories"]
    (author,) = [post["author"] for post in story["posts"] if post["id"] == story["title_post_id"]]
    assert texts(filtered, "entry/title") == [story["title"]] != [story["headline"]]
    assert texts(filtered, "entry/author/name") == [author]
    terms = [each.get("term") for each in filtered.findall("entry/category[@scheme]", ATOM)]
    assert terms == ["disaster", "Kenya"]
    assert texts(filtered, "id") != texts(everything, "id")
    assert filtered.find("link[@rel='alternate']", ATOM).get("href").endswith("category=disaster")


def test_posts_link_to_their_source(atom):
    address = 'https://posts.example/1?a=1&b="2"'
    assert Content(atom(burst(FLOOD, url=address))).links == {address}


def test_an_exports_escapes_are_shown_as_characters(atom):
    assert "R&D" in Content(atom([post | {"text": f"R&amp;D {post['text']}"} for post in burst(FLOOD)])).text


def test_hostile_text_stays_text_in_well_formed_xml(atom):
    feed = atom(hostile_posts(), q="<i>")
    content = Content(feed)
    assert MARKUP in content.text
    assert content.tags == {"p", "blockquote", "cite"}
    assert {category.get("term") for category in feed.findall("entry/category", ATOM)} >= set(ENTITIES)
