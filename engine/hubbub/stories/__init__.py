"""From posts and their entities to stories: counts, edge weights, dense subgraphs, lifecycle and ranking."""

from hubbub.stories.detector import Detector

__all__ = ["Detector"]
