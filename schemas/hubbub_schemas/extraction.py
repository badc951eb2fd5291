"""What an extractor finds in a post.

One of these is made for every post and travels in the updates log, so they are plain tuples:
pydantic reads and writes them as JSON arrays. New fields go last, with a default.
"""

from typing import NamedTuple

__all__ = ["Extraction", "FoundEntity"]

NO_POSITION = -1


class FoundEntity(NamedTuple):
    """One entity of one post."""

    key: str
    """What all its spellings share: `#Floods`, `flood` and `FLOOD` have the key `flood`."""
    form: str
    """As this post wrote it, with any `#`, `@` or `$`."""
    kind: str
    """`word`, `name` (capitalised), `hashtag`, `mention`, `cashtag`, a model's type or the sender's."""
    prior: float
    """Its share of all words in the post's language. Never 0: an unknown word gets a tiny share."""
    position: int = NO_POSITION
    """Two positions differ by 1 only if nothing but a space or hyphen parts the two in the text.

    What the text does not hold as a word of its own, such as a part of a hashtag, has `NO_POSITION`.
    """


class Extraction(NamedTuple):
    """A post's entities, in the order of its text and each key once, and cheap signals of its style."""

    entities: tuple[FoundEntity, ...] = ()
    fingerprint: int = 0
    """53 bits shared by texts that differ only in case, accents, punctuation, links, mentions or numbers."""
    language: str = "en"
    words: int = 0
    """How many plain words the text has, stop words included."""
    hashtags: int = 0
    """How many hashtags and cashtags the post has, kept as entities or not."""
    mentions: int = 0
    links: int = 0
