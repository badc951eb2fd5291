"""RSS, Atom and JSON Feed. An item becomes a post by its publisher, with its link as a card."""

import codecs
import hashlib
import html
import io
import re
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any, NamedTuple
from urllib.parse import urljoin, urlsplit

import orjson
from pydantic import ValidationError

from hubbub.formats.decoding import SAMPLE_SIZE, decode, marked_encoding
from hubbub.formats.json_values import Broken
from hubbub.formats.post_parts import author_name, link, link_list, plain_text, single_line
from hubbub.formats.times import TimeReader
from hubbub.formats.values import Record, dig, first_text, identifier, language, records_at, web_address
from hubbub_schemas.errors import InputError, explain
from hubbub_schemas.posts import DEFAULT_STREAM, MAX_TEXT_LENGTH, Post

MAX_FEED_BYTES = 10 * 2**20
FEED_TOO_LARGE = f"the feed is larger than the limit of {MAX_FEED_BYTES // 2**20} MiB"

XML_PROLOG = r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>)*+"
_XML_FEED = re.compile(
    XML_PROLOG + r"(?=<(rss|(?:\w+:)?feed|\w+:RDF(?=.*?(?:purl\.org/rss/|netscape\.com/rdf/)))[\s>])",
    re.DOTALL,
)
_JSON_FEED = re.compile(r'\s*\{.*?(?<!\\)"version"\s*:\s*"https?:\\?/\\?/jsonfeed\.org', re.DOTALL)
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
# Publishers name these encodings, and then use characters that only their supersets have.
_SUPERSETS = {"iso8859-1": "cp1252", "gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932"}
_ITEM_END = re.compile(r".*</(?:\w+:)?(?:item|entry)>", re.DOTALL)
_PICTURE = re.compile(r"""<img\s(?![^<>]*width=["']?[01]\b)[^<>]*?src=["']([^"'<>]+)""", re.IGNORECASE)


class _Item(NamedTuple):
    """What the formats have in common. Addresses may still be relative."""

    guid: str | None
    url: str | None
    title: str | None
    summary: str | None
    image: str | None
    time: datetime | None
    site: str | None
    publisher: str | None
    lang: str | None
    sensitive: bool = False
    byline: str | None = None


def looks_like_feed(head: bytes) -> bool:
    """Whether the first bytes of a file are those of RSS, Atom or JSON Feed."""
    text = head[:SAMPLE_SIZE].decode(marked_encoding(head) or "utf-8", "replace").removeprefix("\ufeff")
    return bool(_XML_FEED.match(text) or _JSON_FEED.match(text))


def feed_posts(
    data: bytes,
    *,
    stream: str = DEFAULT_STREAM,
    address: str = "",
    encoding: str | None = None,
    times: TimeReader | None = None,
    by_writer: bool = False,
) -> list[Post | Broken]:
    """One for each item, in the feed's order. Raises InputError, which names no file, if it is not a feed.

    `address` is where the feed was fetched, and `encoding` what its server or the user says it is in.
    With `by_writer` the author is the writer that an item names, which tells the posts of one site apart.
    """
    if len(data) > MAX_FEED_BYTES:
        raise InputError(FEED_TOO_LARGE)
    text, times = document_text(data, encoding), times or TimeReader()
    faults: list[Broken] = []
    if root := _XML_FEED.match(text[:SAMPLE_SIZE]):
        # XML entities can be declared only before the root. That part is dropped, so none is expanded.
        body = text[root.end() :]
        if f"</{root[1]}" not in body:
            whole_items = _ITEM_END.match(body)
            body = whole_items[0] if whole_items else ""
            faults.append(Broken("the feed is cut short, so its last items are missing"))
        items = _xml_items(body, times)
    elif _JSON_FEED.match(text):
        items = _json_items(text, times)
    else:
        raise InputError("it is not RSS, Atom or JSON Feed")
    if not by_writer:
        items = [item._replace(byline=None) for item in items]
    texts_by_id: dict[str, str] = {}
    # From the end, so that the oldest of the items that share a guid keeps its id as newer ones come.
    posts = [_post(item, address, stream, texts_by_id) for item in reversed(items)]
    return [*reversed(posts), *faults]


def document_text(data: bytes, encoding: str | None = None) -> str:
    """Valid UTF-8 wins over any label, since labels are often wrong and other text is seldom valid UTF-8."""
    declared = _DECLARED_ENCODING.match(data)
    labels = [encoding, declared and declared[1].decode()]
    if b"\x1b" not in data:  # ISO-2022 is ASCII with escapes, and so valid UTF-8 too.
        labels.insert(0, "utf-8")
    for label in [] if marked_encoding(data) else filter(None, labels):
        with suppress(LookupError, ValueError):
            if not (name := codecs.lookup(label).name).startswith(("utf-16", "utf-32")):
                return data.decode(_SUPERSETS.get(name, name), "strict" if name == "utf-8" else "replace")
    return "".join(decode([data], None, warn=lambda _: None))


def _xml_items(body: str, times: TimeReader) -> list[_Item]:
    # Imported here, since that takes long and most inputs are not feeds.
    import feedparser

    try:
        # feedparser gets a stream, since it could take a string for an address or a path to open.
        parsed = feedparser.parse(io.BytesIO(body.encode()), sanitize_html=False, resolve_relative_uris=False)
    except Exception as error:  # Its lenient parser lets errors of many kinds through.
        raise InputError(f"the feed's XML cannot be read ({type(error).__name__})") from None
    # As plain dictionaries, which have none of feedparser's deprecated fallbacks from one key to another.
    return [_xml_item(dict(entry), dict(parsed.feed), times) for entry in parsed.entries]


def _xml_item(entry: Record, feed: Record, times: TimeReader) -> _Item:
    # An aggregator names each item's own publisher.
    source = entry.get("source")
    source_site = first_text(dig(source, "href"), dig(source, "link"))
    bodies = [entry.get("summary_detail"), *records_at(entry, "content")]
    guid, url = first_text(entry.get("id")), first_text(entry.get("link"))
    return _Item(
        guid=guid,
        # feedparser gives the guid as the link if there is none, even if it is no address.
        url=web_address(url) if url == guid else url,
        title=_detail_text(entry.get("title_detail")),
        summary=next(filter(None, map(_detail_text, bodies)), None),
        image=_xml_image(entry, bodies),
        time=_time(times, entry.get("published"), entry.get("published_parsed"))
        or _time(times, entry.get("updated"), entry.get("updated_parsed")),
        site=source_site or first_text(feed.get("link")),
        publisher=first_text(dig(source, "title")) if source_site else _detail_text(feed.get("title_detail")),
        lang=language(dig(entry, "title_detail", "language")) or language(feed.get("language")),
        sensitive=any(dig(each, "media_rating", "content") == "adult" for each in (entry, feed)),
        byline=author_name(dig(entry, "author_detail", "name"), entry.get("author")),
    )


def _detail_text(detail: object) -> str | None:
    text = first_text(dig(detail, "value")) or ""
    if dig(detail, "type") == "text/plain":
        # Plain text is unescaped too, since many publishers escape twice. But a `<` in it starts no tag.
        text = text.replace("<", "&lt;")
    return single_line(plain_text(text), MAX_TEXT_LENGTH)


def _xml_image(entry: Record, bodies: list[Any]) -> str | None:
    attached = [each for each in records_at(entry, "links") if each.get("rel") == "enclosure"]
    pictures = [
        each.get("url") or each.get("href")
        for each in records_at(entry, "media_content") + attached
        if str(each.get("medium") or each.get("type") or "image").startswith("image")
    ]
    thumbnails = [each.get("url") for each in records_at(entry, "media_thumbnail")]
    inline = _PICTURE.search(" ".join(str(dig(body, "value"))[:MAX_TEXT_LENGTH] for body in bodies))
    return first_text(
        *thumbnails, *pictures, dig(entry, "image", "href"), inline and html.unescape(inline[1])
    )


def _json_items(text: str, times: TimeReader) -> list[_Item]:
    try:
        feed = orjson.loads(text)
    except orjson.JSONDecodeError as error:
        raise InputError(f"the feed's JSON is broken at line {error.lineno}") from None
    return [
        _Item(
            guid=identifier(item.get("id")),
            url=first_text(item.get("url"), item.get("external_url"), web_address(item.get("id"))),
            title=single_line(item.get("title"), MAX_TEXT_LENGTH),
            summary=single_line(
                first_text(item.get("summary"), item.get("content_text"))
                or plain_text(first_text(item.get("content_html")) or ""),
                MAX_TEXT_LENGTH,
            ),
            image=first_text(item.get("image"), item.get("banner_image")),
            time=_time(times, item.get("date_published")) or _time(times, item.get("date_modified")),
            site=first_text(feed.get("home_page_url"), feed.get("feed_url")),
            publisher=first_text(feed.get("title")),
            lang=language(item.get("language")) or language(feed.get("language")),
            byline=author_name(*(each.get("name") for each in records_at(item, "authors"))),
        )
        for item in records_at(feed, "items")
    ]


def _time(times: TimeReader, written: object, parsed: Any = None) -> datetime | None:
    """`parsed` is feedparser's result. It is only a fallback, since it misreads dates like 2020/1/10."""
    time = None
    with suppress(ValueError, OverflowError):
        time = times.read(written) if written else None
    if parsed and not time:
        with suppress(ValueError):
            time = datetime(*parsed[:6]).replace(tzinfo=UTC)
    # Publishing systems write the year 1 or 1970 for an item that has no date.
    return time if time and 1970 < time.year < 9000 else None


def _post(item: _Item, address: str, stream: str, texts_by_id: dict[str, str]) -> Post | Broken:
    text = item.title or item.summary
    if not text:
        return Broken("the item has neither a title nor a description")
    site = _resolved(address, item.site) or address
    url = _resolved(address or site, item.url)
    # The host, so that the several feeds of one publisher are one author.
    host = _host(site) or _host(url or "")
    publisher = host or author_name(item.publisher)
    key = item.guid or url or text
    # A guid such as `17` is unique only within its own feed.
    post_id = _id(host, key if ":" in key else f"{site or publisher} {key}")
    if texts_by_id.setdefault(post_id, text) != text:
        post_id = _id(host, f"{post_id} {text}")
    card = link(url, item.title, item.title and item.summary, _resolved(url or site, item.image))
    fields = {
        "id": post_id,
        "time": item.time,
        "text": text,
        "author": item.byline or publisher,
        "author_name": author_name(item.publisher, host),
        "lang": item.lang,
        "url": url,
        "links": link_list([card]),
        "sensitive": item.sensitive,
        "from_publisher": True,
        "stream": stream,
    }
    try:
        return Post.model_validate(fields)
    except ValidationError as error:
        return Broken(explain(error))


def _id(host: str, key: str) -> str:
    return "feed:" + hashlib.blake2b(f"{host} {key}".encode(), digest_size=12).hexdigest()


def _resolved(base: str, url: str | None) -> str | None:
    with suppress(ValueError):
        return web_address(urljoin(base, url.strip())) if url else None
    return None


def _host(url: str) -> str:
    with suppress(ValueError):
        return (urlsplit(url).hostname or "").removeprefix("www.")
    return ""
