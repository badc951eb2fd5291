"""Text for people to read, wherever the service shows it."""

import re

from hubbub_schemas.posts import Post
from hubbub_schemas.stories import Story

_ESCAPES = {"&amp;": "&", "&lt;": "<", "&gt;": ">"}
_ESCAPE = re.compile("|".join(_ESCAPES))
_BARE = re.compile(r"[<>]|&(?!amp;|lt;|gt;)")
_REPOST = re.compile(r"\s*RT (@[\w.-]+):")
_NO_NAME = re.compile(r"\d+|did:\w+:\S+")


def readable(text: str) -> str:
    """A post's text as it is shown. The page's `post.js` has the same rule; what is stored never changes.

    Exports of tweets escape three characters. A text that has any of them bare was not escaped.
    """
    return text if _BARE.search(text) else _ESCAPE.sub(lambda escape: _ESCAPES[escape[0]], text)


def title_source(story: Story) -> str:
    """Whose claim the title is, or nothing if that is unknown. The page's `title.js` has the same rule."""
    post = next((post for post in story.posts if post.id == story.title_post_id), None)
    if post is None:
        return ""
    repost = _REPOST.match(post.text)
    return ", reposting ".join(filter(None, [byline(post), repost and repost[1]]))


def byline(post: Post) -> str:
    """The author's name or handle. A number or a DID tells a reader nothing, so it is left out."""
    author = post.author or ""
    return post.author_name or ("" if _NO_NAME.fullmatch(author) else author)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
