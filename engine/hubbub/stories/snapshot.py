"""The graph as the API gets it, and the questions that can be answered from that alone."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from hubbub.graphs.dyndens.density import DENSITIES
from hubbub.graphs.dyndens.tracker import Tracker
from hubbub.stories._weights import WEIGHT_UNIT
from hubbub.stories.portraits import Portrait
from hubbub.stories.spread_samples import sample_posts
from hubbub.stories.story import LiveStory
from hubbub.stories.world import World, as_datetime
from hubbub_schemas.controls import StoryLink, ThresholdPreview
from hubbub_schemas.posts import Post
from hubbub_schemas.state import GraphSnapshot, GraphStory
from hubbub_schemas.stories import Subgraph

MOST_STORIES = 500
MOST_NEW = 20


def take(
    world: World, portrait_of: Callable[[LiveStory], Portrait], stories: Sequence[LiveStory]
) -> tuple[GraphSnapshot, list[Post]]:
    """`stories` are those to include, in order."""
    rows, counts = world.weights.table()
    present, ends = np.unique(rows[:, :2].ravel(), return_inverse=True)
    entities: list[int] = present.tolist()
    place = {entity: position for position, entity in enumerate(entities)}
    forms = {entity: world.counts.names.form(entity) for entity in entities}
    listed, posts = [], []
    samples = sample_posts(world, stories[:MOST_STORIES])
    for story in reversed(stories[:MOST_STORIES]):  # so the best spells a shared name
        portrait = portrait_of(story)
        names = {entity: name for entity, name in portrait.names.items() if entity in place}
        forms.update(names)
        sampled = samples.get(story.number, [])
        # The shown ones too, so that the store keeps those of a story that has not changed for long.
        posts += [*sampled, *portrait.posts]
        listed.append(
            GraphStory(
                id=story.id,
                state="active" if story.active else "fading",
                headline=portrait.headline,
                entities=[place[entity] for entity in names],
                post_ids=[post.id for post in sampled],
            )
        )
    tracker, settings = world.tracker, world.settings
    members, densities = _densest_first(tracker)
    recent, shares = map(np.array, world.counts.columns(entities))
    columns = {
        "recent": recent.round(3),
        "expected": np.maximum(0.001, (world.counts.recent_posts * shares).round(3)),
        "sources": ends[0::2].astype(np.int32),
        "targets": ends[1::2].astype(np.int32),
        "weights": rows[:, 2] / WEIGHT_UNIT,
        "counts": counts.round(3),
        "members": np.where(members < 0, -1, np.searchsorted(present, members)).astype(np.int32),
        "densities": densities.round(6),
    }
    snapshot = GraphSnapshot(
        time=None if world.clock.time is None else as_datetime(world.clock.time),
        threshold=tracker.threshold,
        density=settings.density,
        max_size=settings.max_size,
        max_subgraphs=settings.max_subgraphs,
        names=_distinct(list(forms.values())),
        stories=listed[::-1],
        **{name: column.tobytes() for name, column in columns.items()},
    )
    return snapshot, posts


def _densest_first(tracker: Tracker) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    members, scores = tracker.core.table()
    densities = scores / np.asarray(tracker.measure.divisors)[(members >= 0).sum(axis=1)]
    order = np.lexsort([*members.T[::-1], -densities])
    return members[order], densities[order]


def _distinct(names: list[str]) -> list[str]:
    """Two languages can fold one spelling into two keys."""
    taken: dict[str, None] = {}
    for name in names:
        while name in taken:
            name += "′"
        taken[name] = None
    return list(taken)


def dense_subgraphs(snapshot: GraphSnapshot, start: int = 0, stop: int | None = None) -> list[Subgraph]:
    """The output-dense sets at the snapshot's threshold, densest first, or a slice of them."""
    return [
        Subgraph(
            entities=[snapshot.names[node] for node in snapshot.subgraph(index)],
            density=snapshot.densities[index],
        )
        for index in range(len(snapshot.densities))[start:stop]
    ]


def preview(snapshot: GraphSnapshot, value: float) -> ThresholdPreview:
    """What another threshold would do. The count of subgraphs is exact; the stories are an estimate."""
    density = next(density for density in DENSITIES if density == snapshot.density)
    tracker = Tracker(value, snapshot.max_size, density, scale=WEIGHT_UNIT, max_sets=snapshot.max_subgraphs)
    weights = [round(weight * WEIGHT_UNIT) for weight in snapshot.weights]
    tracker.restore(None, list(snapshot.sources), list(snapshot.targets), weights)
    scored = sorted(tracker.core.sets(), key=lambda found: -tracker.density(found[2], len(found[0])))
    facets = [nodes for nodes, connected, _ in scored if connected]
    current = set(map(snapshot.subgraph, range(len(snapshot.densities))))
    holders, strays = _match(facets, snapshot.stories)
    gainers, _ = _match([facet for facet in facets if facet not in current], snapshot.stories)

    def links(state: str, among: set[str]) -> list[StoryLink]:
        chosen = [story for story in snapshot.stories if story.state == state and story.id in among]
        return [StoryLink(id=story.id, headline=story.headline) for story in chosen]

    losers = {story.id for story in snapshot.stories} - holders if value > snapshot.threshold else set()
    new = _apart([facet for facet in strays if facet not in current and len(facet) > 2])
    return ThresholdPreview(
        value=value,
        subgraphs=tracker.core.output_count,
        capped=tracker.threshold > value,
        going=links("active", losers),
        coming=links("fading", gainers),
        new=[[snapshot.names[node] for node in facet] for facet in new],
    )


def _match(
    facets: list[tuple[int, ...]], stories: list[GraphStory]
) -> tuple[set[str], list[tuple[int, ...]]]:
    """The stories that hold the most, and at least two, of some set's entities; and the sets left over."""
    stories_of: dict[int, list[str]] = {}
    for story in stories:
        for entity in story.entities:
            stories_of.setdefault(entity, []).append(story.id)
    holders, strays = set(), []
    for facet in facets:
        candidates = [story for entity in facet for story in stories_of.get(entity, ())]
        best = max(candidates, key=candidates.count, default="")
        if candidates.count(best) >= 2:
            holders.add(best)
        else:
            strays.append(facet)
    return holders, strays


def _apart(facets: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
    chosen: list[tuple[int, ...]] = []
    used: set[int] = set()
    for facet in facets:
        if len(chosen) < MOST_NEW and used.isdisjoint(facet):
            chosen.append(facet)
            used.update(facet)
    return chosen
