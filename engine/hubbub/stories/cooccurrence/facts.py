"""What the window holds of a recent post, besides its entities."""

from typing import NamedTuple


class PostFacts(NamedTuple):
    time: float
    memory_time: float
    ranking_time: float
    weight: float
    """After the damping of copies and of an author's repeats."""
    conversational: float
    author: int
    """A hash of the author, or 0 if there is none."""
    wording: int
    """A hash that its copies and near copies share."""
