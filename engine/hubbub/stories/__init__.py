"""From posts and their entities to stories. `detector.py` runs the steps, and each has a folder:

1. `admission` keeps stream time, and decides whether a post counts and what it weighs.
2. `cooccurrence` counts entities and pairs, weighs the edges, and keeps the dense subgraphs.
3. `tracking` starts stories from those subgraphs, and has posts join them.
4. `ranking` scores the stories and orders the list.
5. `presentation` makes what readers get.
6. `checkpoint` saves the state of them all.
"""

from hubbub.stories.detector import Detector

__all__ = ["Detector"]
