"""Copies the entity graph into the form in which it is stored for the API."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hubbub.graphs.dyndens.tracker import Tracker
from hubbub.stories.cooccurrence._counts import Counts
from hubbub.stories.cooccurrence._weights import WEIGHT_UNIT, Weights
from hubbub.stories.presentation.views import StoryView
from hubbub.stories.tracking.story import LiveStory, as_datetime
from hubbub_schemas.posts import Post
from hubbub_schemas.settings import DetectionSettings
from hubbub_schemas.state import GraphSnapshot, GraphStory

MAX_STORIES = 500


def take_snapshot(
    time: float | None,
    settings: DetectionSettings,
    counts: Counts,
    weights: Weights,
    dyndens: Tracker,
    stories: Sequence[tuple[LiveStory, StoryView, list[Post]]],
) -> tuple[GraphSnapshot, list[Post]]:
    """Also returns the posts that it names. `stories` come best first, each with a sample of its posts."""
    rows, edge_counts = weights.table()
    present, ends = np.unique(rows[:, :2].ravel(), return_inverse=True)
    entities: list[int] = present.tolist()
    place = {entity: position for position, entity in enumerate(entities)}
    forms = {entity: counts.names.form(entity) for entity in entities}
    listed, posts = [], []
    # The best story comes last, so that its spelling of a shared entity is the one that stays.
    for story, view, sampled in reversed(stories):
        names = {entity: name for entity, name in view.names.items() if entity in place}
        forms.update(names)
        # Naming the shown posts again keeps the store from evicting those of a quiet story.
        posts += [*sampled, *view.posts, *(link.source.post for link in story.links.values() if link.source)]
        listed.append(
            GraphStory(
                id=story.id,
                state="active" if story.active else "fading",
                headline=view.headline,
                entities=[place[entity] for entity in names],
                post_ids=[post.id for post in sampled],
            )
        )
    members, densities = _densest_first(dyndens)
    recent, shares = map(np.array, counts.columns(entities))
    columns = {
        "recent": recent.round(3),
        "expected": np.maximum(0.001, (counts.recent_posts * shares).round(3)),
        "sources": ends[0::2].astype(np.int32),
        "targets": ends[1::2].astype(np.int32),
        "weights": rows[:, 2] / WEIGHT_UNIT,
        "counts": edge_counts.round(3),
        "members": np.where(members < 0, -1, np.searchsorted(present, members)).astype(np.int32),
        "densities": densities.round(6),
    }
    snapshot = GraphSnapshot(
        time=None if time is None else as_datetime(time),
        threshold=dyndens.threshold,
        density=settings.density,
        max_size=settings.max_size,
        max_subgraphs=settings.max_subgraphs,
        names=_distinct(list(forms.values())),
        stories=listed[::-1],
        **{name: column.tobytes() for name, column in columns.items()},
    )
    return snapshot, posts


def _densest_first(dyndens: Tracker) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    members, scores = dyndens.core.table()
    densities = scores / np.asarray(dyndens.measure.divisors)[(members >= 0).sum(axis=1)]
    order = np.lexsort([*members.T[::-1], -densities])
    return members[order], densities[order]


def _distinct(names: list[str]) -> list[str]:
    """Marks repeated names with a prime. Two entities of different languages can be spelt alike."""
    taken: dict[str, None] = {}
    for name in names:
        while name in taken:
            name += "′"
        taken[name] = None
    return list(taken)
