import json
import random
from datetime import UTC, datetime

import pytest

from hubbub.formats.feeds import MAX_FEED_BYTES, feed_posts, looks_like_feed
from hubbub.formats.json_values import Broken
from hubbub_schemas.errors import InputError
from hubbub_schemas.posts import Link, Post

FLOOD = """<item><title>Flood closes Kestrel Bridge &amp;amp; a school</title><link>/flood</link>
<description><![CDATA[<p>Water rose.</p><script>track()</script><img width="1" src="/pixel.gif">
<img src="/bridge.jpg"><p>Buses wait.</p>]]></description>
<pubDate>Mon, 02 Mar 2026 10:15:00 +0100</pubDate></item>"""
ATOM = """<feed xmlns="http://www.w3.org/2005/Atom" xml:lang="en"><title>Varnholm Post</title>
<link href="https://www.post.example/"/><entry><id>tag:post.example,2026:1</id>
<title type="html">Flood closes &lt;b>Kestrel Bridge&lt;/b> &amp;amp; a school</title><link href="/flood"/>
<updated>2026-03-02T09:15:00Z</updated><content type="xhtml"><div xmlns="http://www.w3.org/1999/xhtml">
<p>Water rose.</p><img src="/bridge.jpg"/><p>Buses wait.</p></div></content></entry></feed>"""
JSON_FEED = {
    "version": "https://jsonfeed.org/version/1.1",
    "title": "Varnholm Post",
    "home_page_url": "https://www.post.example/",
    "language": "en",
    "items": [
        {
            "id": 1,
            "url": "https://www.post.example/flood",
            "title": "Flood closes Kestrel Bridge & a school",
            "content_html": "<p>Water rose.</p><p>Buses wait.</p>",
            "image": "/bridge.jpg",
            "date_published": "2026-03-02T04:15:00-05:00",
        }
    ],
}


def rss(*items, site="https://www.post.example/", prolog=""):
    channel = f"<title>Varnholm Post</title><link>{site}</link><language>en</language>{''.join(items)}"
    return f'{prolog}<rss version="2.0"><channel>{channel}</channel></rss>'


def item(title, guid=None, more=""):
    return f"<item><title>{title}</title>{f'<guid>{guid}</guid>' if guid else ''}{more}</item>"


def read(text, **options):
    return feed_posts(text.encode(), **options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", [rss(FLOOD), ATOM, json.dumps(JSON_FEED)], ids=["rss", "atom", "json"])
def test_every_format_gives_the_same_post(text, encoding):
    data = text.encode(encoding)
    [post] = feed_posts(data, stream="news")
    title, url = "Flood closes Kestrel Bridge & a school", "https://www.post.example/flood"
    image = "https://www.post.example/bridge.jpg"
    assert looks_like_feed(data[:200])
    assert post == Post(
        id=post.id,
        time=datetime(2026, 3, 2, 9, 15, tzinfo=UTC),
        text=title,
        author="post.example",
        author_name="Varnholm Post",
        lang="en",
        url=url,
        links=[Link(url=url, title=title, description="Water rose. Buses wait.", image=image)],
        from_publisher=True,
        stream="news",
    )


@pytest.mark.parametrize(
    "text",
    [
        "",
        "<!DOCTYPE html><html><body><rss >",
        "<feedback>Good</feedback>",
        '<opml version="2.0">',
        '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description/>',
        json.dumps({"text": json.dumps(JSON_FEED)}),
        "I like <rss > feeds",
    ],
)
def test_other_documents_are_no_feeds(text):
    assert not looks_like_feed(text.encode())
    with pytest.raises(InputError, match="not RSS, Atom or JSON Feed"):
        read(text)


def test_ids_survive_new_items_and_corrections_and_differ_between_publishers():
    [before] = read(rss(item("Ten hurt", "17")))
    newer, corrected = read(rss(item("Road opens", "18"), item("Two hurt", "17")))
    [elsewhere] = read(rss(item("Ten hurt", "17"), site="https://www.post.example/sport"))
    assert before.id == corrected.id
    assert len({before.id, newer.id, elsewhere.id}) == 3


def test_different_items_with_one_guid_are_different_posts():
    [first] = read(rss(item("Ten hurt", "same")))
    second, first_again = read(rss(item("Road opens", "same"), item("Ten hurt", "same")))
    assert first.id == first_again.id != second.id


def test_an_aggregators_item_is_by_its_own_publisher():
    [post] = read(rss(item("Ten hurt", more='<source url="https://echo.example/rss">The Echo</source>')))
    assert (post.author, post.author_name) == ("echo.example", "The Echo")


@pytest.mark.parametrize("separator", ["", "\n"])
def test_entities_are_never_expanded(separator, tmp_path):
    (tmp_path / "private").write_text("expanded")
    declared = ['<!ENTITY a "expanded">', '<!ENTITY b "&a;&a;">', f'<!ENTITY c SYSTEM "{tmp_path}/private">']
    prolog = separator.join(['<?xml version="1.0"?>', "<!DOCTYPE rss [", *declared, "]>"])
    [post] = read(rss(item("Flood &a; &b; &c;"), prolog=prolog))
    assert post.text.startswith("Flood")
    assert "expanded" not in post.text


@pytest.mark.parametrize(
    ("title", "actual", "declared", "served"),
    [
        ("Наводнение", "koi8-r", "koi8-r", None),
        ("Наводнение", "cp1251", "utf-8", "windows-1251"),
        ("Mãe “nova”", "cp1252", "iso-8859-1", "utf-8"),
        ("Mãe", "utf-8", "iso-8859-1", "no-such-encoding"),
        ("洪水", "iso-2022-jp", "iso-2022-jp", None),
    ],
)
def test_encodings(title, actual, declared, served):
    text = rss(item(title), prolog=f'<?xml version="1.0" encoding="{declared}"?>')
    assert feed_posts(text.encode(actual), encoding=served)[0].text == title


def test_what_cannot_be_read_is_reported_and_the_rest_kept():
    whole, empty, cut = read(rss(item("Ten hurt"), "<item></item>", item("Road opens again"))[:-35])
    assert whole.text == "Ten hurt"
    assert "neither a title nor a description" in empty.reason
    assert "cut short" in cut.reason


def test_an_unusable_link_or_date_is_left_out():
    [post] = read(rss(item("Ten hurt", more="<link>javascript:x()</link><pubDate>0001-01-01</pubDate>")))
    assert (post.url, post.links, post.time) == (None, None, None)


def test_a_feed_over_the_limit_is_refused():
    with pytest.raises(InputError, match="limit of 10 MiB"):
        read(rss(" " * MAX_FEED_BYTES))


def test_a_damaged_feed_gives_posts_or_an_input_error():
    chance, posts = random.Random(1), 0
    for _ in range(300):
        text = chance.choice([rss(FLOOD), ATOM, json.dumps(JSON_FEED)])
        at = chance.randrange(len(text))
        damage = chance.choice(["<", "&#99999999999;", "&#xD800;", "<![", "\0", '"', "</item>", "//["])
        try:
            outcomes = read(text[:at] + damage + text[at + chance.randrange(9) :])
        except InputError:
            continue
        assert all(isinstance(outcome, Post | Broken) for outcome in outcomes)
        posts += sum(isinstance(outcome, Post) for outcome in outcomes)
    assert posts > 100


@pytest.mark.shared
def test_real_feeds(shared):
    for name, expected in json.loads((shared / "feeds/expected.json").read_text()).items():
        data, known = (shared / "feeds" / name).read_bytes(), expected["one_item"]
        posts = feed_posts(data)
        assert looks_like_feed(data[:1024]), name
        assert [type(post) for post in posts] == [Post] * expected["items"], name
        [post] = [post for post in posts if post.text == known["title"]]
        assert post.url.endswith(known["link"]), name
        assert post.time == datetime.fromisoformat(known["time"]), name
