"""Decides when a post is counted: at once, with others that confirm a leap of the clock, or never."""

from dataclasses import dataclass, field
from typing import NamedTuple

from hubbub.stories.rules import LIVE_SECONDS, VOTES
from hubbub_schemas.extraction import Extraction
from hubbub_schemas.posts import Post

LEAP = 3_600.0
# A post this far ahead of its receipt, or of the posts that follow it, is misdated.
MISDATED = 86_400.0
MOST_HELD = 500
# A leap needs as many posts in a row as the stream last brought in this long.
QUORUM_SECONDS = 60.0


class Arrival(NamedTuple):
    post: Post
    extraction: Extraction
    received: float
    time: float  # the post's own, but not past its receipt


@dataclass(slots=True)
class Gate:
    """Holds posts dated over an hour ahead of the stream, until the next ones bear them out or do not."""

    held: list[Arrival] = field(default_factory=list)

    def hold(self, arrival: Arrival, posts_a_second: float) -> list[Arrival]:
        """Returns all the held posts once they are enough to move the clock."""
        self.held.append(arrival)
        live = arrival.received - arrival.time < LIVE_SECONDS
        quorum = VOTES if live else min(max(posts_a_second * QUORUM_SECONDS, VOTES), MOST_HELD)
        return self.release() if len(self.held) >= quorum else []

    def holds(self, post_id: str) -> bool:
        return any(arrival.post.id == post_id for arrival in self.held)

    def release(self) -> list[Arrival]:
        held, self.held = self.held, []
        return held
