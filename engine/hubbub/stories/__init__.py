"""From posts and their entities to stories: counts, edge weights, dense subgraphs, lifecycle and ranking."""

from hubbub.stories.detector import Detector
from hubbub.stories.feed import Changes
from hubbub.stories.snapshot import dense_subgraphs, preview

__all__ = ["Changes", "Detector", "dense_subgraphs", "preview"]
