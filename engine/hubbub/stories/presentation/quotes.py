"""Stories are stored without the posts that they quote, so that a withdrawn post leaves all of them."""

import zlib
from collections.abc import Iterator, Mapping
from typing import Any

from hubbub.stories.tracking.cards import card_quality, shared_link
from hubbub.text.attachments import lead_text
from hubbub.text.links import key_of_link
from hubbub.text.titles import title_of
from hubbub_schemas.posts import Link, Post
from hubbub_schemas.stories import Story, StoryDetail


def without_quotes(story: Story) -> dict[str, Any]:
    """The story as JSON in which posts are named by their ids, and which has no title and no cards."""
    fields = story.model_dump(
        mode="json",
        exclude={"posts": True, "title": True, "links": True, "developments": {"__all__": {"post"}}},
    )
    if isinstance(story, StoryDetail):
        for stored, development in zip(fields["developments"], story.developments, strict=True):
            stored["post"] = development.post.id
    links = [stored_link(vars(link)) for link in story.links]
    return fields | {"posts": [post.id for post in story.posts], "links": links}


def stored_link(link: Mapping[str, Any]) -> dict[str, Any]:
    """The address must go when its post is deleted, so only a checksum says which link is meant."""
    key = key_of_link(Link(url=link["url"], title=link["title"]))
    return {"post_id": link["post_id"], "page": _checksum(key), "count": link["count"]}


def quoted_posts(story: Story) -> Iterator[Post]:
    yield from story.posts
    yield from (link.post for link in story.links if link.post)
    if isinstance(story, StoryDetail):
        yield from (development.post for development in story.developments)


def quoted_ids(story: dict[str, Any]) -> list[str]:
    return [
        *story["posts"],
        *(development["post"] for development in story.get("developments", ())),
        *(link["post_id"] for link in story.get("links", ())),
    ]


def fill_quotes(story: dict[str, Any], posts: Mapping[str, dict[str, Any]]) -> None:
    """Replaces the ids with `posts`, drops those that are not there, and cuts the title from its post.

    An edit may have made a post sensitive since the story was stored.
    """
    if story.get("links"):
        ids = dict.fromkeys([*(link["post_id"] for link in story["links"]), *story["posts"]])
        sharing = [Post.model_validate(posts[id_]) for id_ in ids if posts.get(id_, {}).get("links")]
        story["links"] = [card for link in story["links"] if (card := _card(link, sharing))]
    story["posts"] = [posts[id_] for id_ in story["posts"] if id_ in posts]
    if "developments" in story:
        joined = [
            each | {"post": posts[each["post"]]} for each in story["developments"] if each["post"] in posts
        ]
        story["developments"] = [each for each in joined if not each["post"].get("sensitive")]
    post, title = posts.get(story.get("title_post_id") or ""), ""
    if post and not post.get("sensitive"):
        title = title_of(lead_text(Post.model_validate(post)) if post.get("links") else post["text"])
    story["title"], story["title_post_id"] = (
        title or story["headline"],
        post["id"] if post and title else None,
    )


def _card(stored: dict[str, Any], sharing: list[Post]) -> dict[str, Any] | None:
    """From the post that it was taken from, or if that is gone, from the best other one with the link."""
    choices = [
        (post.id == stored["post_id"], card_quality(post, key), post, key)
        for post in sharing
        for key in map(key_of_link, post.links or ())
        if key and _checksum(key) == stored["page"]
    ]
    if not choices:
        return None
    *_, post, key = max(choices, key=lambda choice: choice[:2])
    link = shared_link(post, key, stored["count"])
    return link.model_dump() if link else None


def _checksum(key: str) -> int:
    return zlib.crc32(key.encode())
