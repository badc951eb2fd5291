"""A story's sample, unpacked, with what its view needs worked out once."""

import re
from itertools import pairwise
from typing import NamedTuple

from hubbub.stories.tracking.story import Sample
from hubbub.text.attachments import whole_text
from hubbub.text.lexicon import is_inflected
from hubbub.text.places import Mention, place_mentions
from hubbub_schemas.extraction import NO_POSITION, Extraction, FoundEntity
from hubbub_schemas.posts import Post

# One or two short words, such as `of the`.
_SHORT_WORDS = re.compile(r"(?: [^\W\d_]{1,3}){1,2} ")


class ParsedPost(NamedTuple):
    post: Post
    text: str
    """With that of its card, its quote and its pictures."""
    entities: tuple[FoundEntity, ...]
    neighbours: list[tuple[str, str, str]]
    """(key, what stands between, key) for the entities that it puts side by side."""
    readability: float
    places: tuple[Mention, ...]
    is_inflected: bool = False
    """Whether its language changes the form of a word to suit the words around it."""


def parse_sample(sample: Sample) -> ParsedPost:
    post, entities, text = sample.post, sample.found, whole_text(sample.post)
    placed = [entity for entity in entities if entity.position != NO_POSITION]
    neighbours = [
        (a.key, separator, b.key)
        for a, b in pairwise(placed)
        if (separator := _separator(a, b, text)) is not None
    ]
    found = sample.extraction
    return ParsedPost(
        post,
        text,
        entities,
        neighbours,
        _readability(post, found),
        place_mentions(text),
        is_inflected(found.language),
    )


def _separator(a: FoundEntity, b: FoundEntity, text: str) -> str | None:
    if b.position == a.position + 1:
        # Japanese and Chinese put nothing between words, and a hyphen is kept.
        for separator in (" ", "-", ""):
            if a.form + separator + b.form in text:
                return separator
        return " "
    if b.position <= a.position + 3 and a.form in text:
        start = text.find(a.form) + len(a.form)
        between = text[start : max(start, text.find(b.form, start))]
        return between.lower() if _SHORT_WORDS.fullmatch(between) else None
    return None


def _readability(post: Post, found: Extraction) -> float:
    """A whole sentence that stands alone reads better than a reply, a cut-off text or a row of tags."""
    text = post.text
    prose = (found.words + 1) / (found.words + found.hashtags + found.mentions + 1)
    whole = 0.8 if "…" in text or "..." in text else 1.0
    alone = 0.7 if post.reply_to or text.startswith("@") else 1.0
    not_sensitive = 0.3 if post.sensitive else 1.0
    return prose * whole * alone * not_sensitive * (0.7 if post.bot or text.isupper() else 1.0)
