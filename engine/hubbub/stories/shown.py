"""A post that a story may show, with what its portrait needs of it worked out once."""

import re
from itertools import pairwise
from typing import NamedTuple

from hubbub_schemas.extraction import NO_POSITION, Extraction, FoundEntity
from hubbub_schemas.posts import Post

# One or two little words, such as `of the`.
_BRIDGE = re.compile(r"(?: [^\W\d_]{1,3}){1,2} ")


class Shown(NamedTuple):
    post: Post
    entities: tuple[FoundEntity, ...]
    links: list[tuple[str, str, str]]
    """(key, what stands between, key) for the entities that it puts side by side."""
    readability: float


def as_shown(post: Post, found: Extraction) -> Shown:
    entities, text = found.entities, post.text
    placed = [entity for entity in entities if entity.position != NO_POSITION]
    links = [(a.key, joint, b.key) for a, b in pairwise(placed) if (joint := _joint(a, b, text)) is not None]
    return Shown(post, entities, links, _readability(post, found))


def _joint(a: FoundEntity, b: FoundEntity, text: str) -> str | None:
    if b.position == a.position + 1:
        # Japanese and Chinese put nothing between words, and a hyphen is kept.
        for joint in (" ", "-", ""):
            if a.form + joint + b.form in text:
                return joint
        return " "
    if b.position <= a.position + 3 and a.form in text:
        start = text.find(a.form) + len(a.form)
        between = text[start : max(start, text.find(b.form, start))]
        return between.lower() if _BRIDGE.fullmatch(between) else None
    return None


def _readability(post: Post, found: Extraction) -> float:
    """A whole sentence that stands alone tells more than a reply, a stump or a heap of tags."""
    text = post.text
    prose = (found.words + 1) / (found.words + found.hashtags + found.mentions + 1)
    whole = 0.8 if "…" in text or "..." in text else 1.0
    alone = 0.7 if post.reply_to or text.startswith("@") else 1.0
    return prose * whole * alone * (0.7 if post.bot or text.isupper() else 1.0)
