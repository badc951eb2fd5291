"""Fills in the parts of a story that quote posts, so that a withdrawn post is in none of them."""

from collections.abc import Mapping
from typing import Any

from hubbub.text.titles import title_of


def quoted_ids(story: dict[str, Any]) -> list[str]:
    """`story` is JSON in which posts are named by their ids."""
    return [*story["posts"], *(development["post"] for development in story.get("developments", ()))]


def fill_quotes(story: dict[str, Any], posts: Mapping[str, dict[str, Any]]) -> None:
    """Replaces the ids with `posts`, drops those that are not there, and cuts the title from its post."""
    story["posts"] = [posts[id_] for id_ in story["posts"] if id_ in posts]
    if "developments" in story:
        shown = [each for each in story["developments"] if each["post"] in posts]
        story["developments"] = [each | {"post": posts[each["post"]]} for each in shown]
    post = posts.get(story.get("title_post_id") or "")
    title = title_of(post["text"]) if post else ""
    story["title"], story["title_post_id"] = (
        title or story["headline"],
        post["id"] if post and title else None,
    )
