"""What an extractor finds in a post.

One of these is made for every post and travels in the updates log, so it is a plain tuple, which pydantic
reads and writes as a JSON array. New fields go last, with a default.
"""

from collections.abc import Iterable
from itertools import repeat
from typing import Annotated, NamedTuple

from pydantic import StringConstraints

__all__ = ["Extraction", "FoundEntity"]

NO_POSITION = -1
# The entities from a post's attachments come last, with positions from here on. Each has a range this wide.
ATTACHED = 1_000_000
_LINES = r"^([^\t\n]+\t[^\t\n]*\t[^\t\n]*\t[0-9](\.[0-9]+)?(e-[0-9]+)?\t(-1|[0-9]{1,9})\n)*$"


class FoundEntity(NamedTuple):
    """One entity of one post."""

    key: str
    """What all its spellings share: `#Floods`, `flood` and `FLOOD` have the key `flood`."""
    form: str
    """As this post wrote it, with any `#`, `@` or `$`."""
    kind: str
    """`word`, `name` (capitalised), `hashtag`, `mention`, `cashtag`, `link`, or a given type."""
    prior: float
    """Its share of all words in the post's language. Never 0: an unknown word gets a tiny share."""
    position: int = NO_POSITION
    """Two positions differ by 1 only if nothing but a space or hyphen parts the two in the text.

    What the text does not hold as a word of its own, such as a part of a hashtag, has `NO_POSITION`.
    """


class Extraction(NamedTuple):
    """A post's entities, in the order of its text and each key once, and cheap signals of its style."""

    lines: Annotated[str, StringConstraints(pattern=_LINES)] = ""
    """A line for each entity, with a tab between its fields. Compiled code reads it in place."""
    fingerprint: int = 0
    """53 bits shared by texts that differ only in case, accents, punctuation, links, mentions or numbers."""
    language: str = "en"
    words: int = 0
    """How many plain words the text has, stop words included."""
    hashtags: int = 0
    """How many hashtags and cashtags the post has, kept as entities or not."""
    mentions: int = 0
    links: int = 0

    @property
    def entities(self) -> tuple[FoundEntity, ...]:
        cells = iter(self.lines.replace("\n", "\t").split("\t")[:-1])
        rows = zip(cells, cells, cells, map(float, cells), map(int, cells), strict=True)
        return tuple(map(tuple.__new__, repeat(FoundEntity), rows))


def as_lines(entities: Iterable[FoundEntity]) -> str:
    return "".join("\t".join(map(str, entity)) + "\n" for entity in entities)
