"""How a story looks to readers. All of it follows from the tables, so looking changes nothing."""

import heapq
from itertools import combinations
from typing import Any, NamedTuple

from hubbub.stories import headline, samples
from hubbub.stories.story import LiveStory
from hubbub.stories.world import World, as_datetime
from hubbub_schemas.posts import Post
from hubbub_schemas.stories import Edge, Entity, Standing, Story, StoryDetail, Subgraph, Volume

MOST_ENTITIES = 12
MOST_POSTS = 5
MOST_SUBGRAPHS = 3
LEAST_WEIGHT = 0.15


class Portrait(NamedTuple):
    headline: str
    names: dict[int, str]  # by entity, heaviest first
    entities: list[Entity]
    posts: list[Post]
    terms: str


class Portraits:
    def __init__(self, world: World) -> None:
        self._world = world
        self._drawn: dict[int, Portrait] = {}

    def outdate(self, story: int) -> None:
        """Must follow every change to a story's profile or samples."""
        self._drawn.pop(story, None)

    def of(self, story: LiveStory) -> Portrait:
        if story.number not in self._drawn:
            self._drawn[story.number] = self._draw(story)
        return self._drawn[story.number]

    def _draw(self, story: LiveStory) -> Portrait:
        world = self._world
        keys = world.counts.keys
        leading = world.profiles.terms(story.number, MOST_ENTITIES)
        weights = {entity: weight / leading[0][1] for entity, weight, _ in leading}
        weights = {entity: weight for entity, weight in weights.items() if weight >= LEAST_WEIGHT}
        shown = [sample.unpacked for sample in samples.best_first(world, story)]
        found = [extraction for _, extraction in shown]
        by_key = {keys[entity]: weight for entity, weight in weights.items()}
        terms = headline.spell(by_key, {key: key for key in by_key}, found)
        title = headline.write(terms, found)
        return Portrait(
            title,
            {entity: term.form for entity, term in zip(weights, terms, strict=True)},
            [Entity(name=term.form, kind=term.kind, weight=round(term.weight, 3)) for term in terms],
            [post for post, _ in shown[:MOST_POSTS]],
            " ".join([title, *(term.form for term in terms)]).lower(),
        )

    def story(self, story: LiveStory, standing: Standing) -> Story:
        return Story(**self._fields(story, standing))

    def detail(self, story: LiveStory, standing: Standing) -> StoryDetail:
        names = self.of(story).names
        edges = []
        for a, b in combinations(names, 2):
            weight, count = self._world.weights.edge(a, b)
            if weight:
                edges.append(Edge(source=names[a], target=names[b], weight=weight, count=round(count, 2)))
        return StoryDetail(
            **self._fields(story, standing), volume=_volume(story), edges=edges, timeline=list(story.timeline)
        )

    def _fields(self, story: LiveStory, standing: Standing) -> dict[str, Any]:
        portrait = self.of(story)
        return {
            **dict(standing),
            "headline": portrait.headline,
            "entities": portrait.entities,
            "subgraphs": self._subgraphs(story, portrait.names),
            "started_at": as_datetime(story.started_at),
            "updated_at": as_datetime(story.updated_at),
            "post_count": story.posts,
            "author_count": min(story.posts, len(story.authors)),
            "posts": portrait.posts,
        }

    def _subgraphs(self, story: LiveStory, names: dict[int, str]) -> list[Subgraph]:
        tracker, forms = self._world.tracker, self._world.counts.forms
        facets = self._world.facets.of(story.number)
        scored = [(-tracker.density(tracker.core.score(facet), len(facet)), facet) for facet in facets]
        return [
            Subgraph(
                entities=[names.get(entity) or forms[entity] for entity in facet], density=round(-negated, 4)
            )
            for negated, facet in heapq.nsmallest(MOST_SUBGRAPHS, scored)
        ]


def _volume(story: LiveStory) -> Volume:
    step = story.volume.step
    counts = story.volume.counts or {int(story.started_at // step): 0}
    first, last = min(counts), max(counts)
    return Volume(
        start=as_datetime(first * step),
        step_seconds=step,
        counts=[counts.get(interval, 0) for interval in range(first, last + 1)],
    )
