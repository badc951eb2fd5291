"""Stories are stored without the posts that they quote, so that a withdrawn post leaves all of them."""

from collections.abc import Mapping
from typing import Any

from hubbub.text.titles import title_of
from hubbub_schemas.stories import Story, StoryDetail


def without_quotes(story: Story) -> dict[str, Any]:
    """The story as JSON in which posts are named by their ids, and which has no title."""
    fields = story.model_dump(
        mode="json", exclude={"posts": True, "title": True, "developments": {"__all__": {"post"}}}
    )
    if isinstance(story, StoryDetail):
        for stored, development in zip(fields["developments"], story.developments, strict=True):
            stored["post"] = development.post.id
    return fields | {"posts": [post.id for post in story.posts]}


def quoted_ids(story: dict[str, Any]) -> list[str]:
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
