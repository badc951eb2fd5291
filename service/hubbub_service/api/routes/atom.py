"""The stories as an Atom feed (RFC 4287)."""

import html
import re
import uuid
from datetime import UTC, datetime
from typing import Annotated
from urllib.parse import urlencode
from xml.etree.ElementTree import Element, SubElement, tostring

from fastapi import APIRouter, Query, Request, Response

from hubbub_schemas.posts import Post
from hubbub_schemas.stories import Story
from hubbub_service.api import listing
from hubbub_service.api.routes.stories import MAX_LIMIT
from hubbub_service.api.services import Api, Stream
from hubbub_service.wording import byline, readable, title_source

router = APIRouter(tags=["stories"])
MEDIA_TYPE = "application/atom+xml"
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_WEB_ADDRESS = re.compile(r"https?://", re.IGNORECASE)
# Ids are derived from this. Were it changed, feed readers would show every story again.
_ID_NAMESPACE = uuid.UUID("6f1d3c52-8a47-4b0e-9c35-d2e7a41b90f8")


@router.get("/v1/stories.atom", response_class=Response, responses={200: {"content": {MEDIA_TYPE: {}}}})
async def stories_as_atom(
    api: Api,
    request: Request,
    stream: Stream,
    selection: listing.Selected,
    limit: Annotated[int, Query(ge=1, le=MAX_LIMIT)] = 50,
) -> Response:
    """The stories for a feed reader, best first. `q` makes it a watch list."""
    listed = await listing.list_stories(api, stream, selection, limit=limit)
    q, usual = selection.q, listing.Selection()
    # A feed with none of these keeps the id that it had before they existed.
    choices = {
        name: value
        for name in ("order", "category", "lang", "place")
        if (value := getattr(selection, name)) != getattr(usual, name)
    }

    def page(**place: str) -> str:
        return f"{request.base_url}?{urlencode({'stream': stream, **place})}"

    feed = Element("feed", xmlns="http://www.w3.org/2005/Atom")
    _add(feed, "id", _id("feed", listed.epoch, stream, selection.state, q, *map("=".join, choices.items())))
    _add(feed, "title", ", ".join([f"Hubbub ({stream}): {q or 'stories'}", *choices.values()]))
    _add(feed, "updated", (listed.time or datetime.now(UTC)).isoformat())
    _add(_add(feed, "author"), "name", "Hubbub")
    _add(feed, "link", rel="self", type=MEDIA_TYPE, href=str(request.url))
    _add(feed, "link", rel="alternate", type="text/html", href=page(q=q, **choices))
    for story in listed.stories:
        # Story ids start again under a new epoch.
        _add_entry(feed, story, _id("story", listed.epoch, stream, story.id), page(story=story.id))
    return Response(tostring(feed, "utf-8", xml_declaration=True), media_type=f"{MEDIA_TYPE}; charset=utf-8")


def _add_entry(feed: Element, story: Story, entry_id: str, link: str) -> None:
    entry = _add(feed, "entry")
    _add(entry, "id", entry_id)
    _add(entry, "title", story.title)
    if source := title_source(story):
        _add(_add(entry, "author"), "name", source)
    _add(entry, "published", story.started_at.isoformat())
    _add(entry, "updated", story.updated_at.isoformat())
    _add(entry, "link", rel="alternate", type="text/html", href=link)
    if story.category:
        _add(entry, "category", term=story.category, scheme="urn:hubbub:category")
    for place in story.places:
        _add(entry, "category", term=place.name, scheme="urn:hubbub:place")
    for entity in story.entities:
        _add(entry, "category", term=entity.name)
    authors = f" by {story.author_count:,} authors" if story.author_count > 1 else ""
    rates = f"{story.rate:,.0f} an hour now, against a usual {story.usual_rate:,.0f}"
    figures = f"<p>{story.post_count:,} posts{authors}; {rates}.</p>"
    posts = sorted(story.posts, key=lambda post: post.id != story.title_post_id)
    _add(entry, "content", figures + "".join(map(_quote, posts)), type="html")


def _quote(post: Post) -> str:
    source = html.escape(byline(post))
    if post.url and _WEB_ADDRESS.match(post.url):
        source = f'<a href="{html.escape(post.url)}">{source or "source"}</a>'
    return (
        f'<blockquote><p dir="auto">{html.escape(readable(post.text))}</p><cite>{source}</cite></blockquote>'
    )


def _add(parent: Element, tag: str, text: str = "", **attributes: str) -> Element:
    element = SubElement(
        parent, tag, {name: _NOT_XML.sub("\ufffd", value) for name, value in attributes.items()}
    )
    element.text = _NOT_XML.sub("\ufffd", text)
    return element


def _id(*parts: str) -> str:
    return uuid.uuid5(_ID_NAMESPACE, "\n".join(parts)).urn
