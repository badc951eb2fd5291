"""How a story looks to readers. All of it follows from the tables, so looking changes nothing."""

import heapq
from collections.abc import Collection
from itertools import combinations
from typing import Any, NamedTuple

from hubbub.stories import headline, rules, samples
from hubbub.stories.ranking import Rating
from hubbub.stories.story import LiveStory
from hubbub.stories.world import World, as_datetime
from hubbub_schemas.posts import Post
from hubbub_schemas.stories import Edge, Entity, Story, StoryDetail, Subgraph, Volume

MOST_ENTITIES = 12
MOST_POSTS = 5
MOST_SUBGRAPHS = 3
MOST_EDGES = 24
# A large story holds thousands of sets. The densest are sought among those of its leading entities.
SCORED_SUBGRAPHS = 20
LEADING_ENTITIES = 6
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
        # Each with what it was drawn from. Most posts change neither a story's profile nor its samples.
        self._drawn: dict[int, tuple[Portrait, object]] = {}
        self._doubted: set[int] = set()

    def doubt(self, story: int) -> None:
        """Must follow every change to a story's posts."""
        self._doubted.add(story)

    def discard(self, story: int) -> None:
        self._drawn.pop(story, None)
        self._doubted.discard(story)

    def of(self, story: LiveStory) -> Portrait:
        number = story.number
        if number in self._doubted or number not in self._drawn:
            self._doubted.discard(number)
            leading = self._world.profiles.terms(number, rules.PROFILE_SIZE)
            source = leading, [sample.id for sample in story.samples]
            if number not in self._drawn or self._drawn[number][1] != source:
                self._drawn[number] = self._draw(story, leading), source
        return self._drawn[number][0]

    def last(self, story: LiveStory) -> Portrait:
        """As it was last drawn, which may be out of date."""
        return self._drawn[story.number][0] if story.number in self._drawn else self.of(story)

    def discard_doubted(self) -> None:
        for story in list(self._doubted):
            self.discard(story)

    def _draw(self, story: LiveStory, leading: dict[int, float]) -> Portrait:
        key = self._world.counts.names.key
        heaviest = max(leading.values(), default=1.0)
        entity_of = {key(entity): entity for entity in leading if leading[entity] >= LEAST_WEIGHT * heaviest}
        shown = [sample.shown for sample in samples.best_first(self._world, story)]
        weights = {name: leading[entity] / heaviest for name, entity in entity_of.items()}
        terms = headline.spell(weights, shown)[:MOST_ENTITIES]
        title = headline.write(terms, shown)
        entities = [Entity(name=term.form, kind=term.kind, weight=round(term.weight, 3)) for term in terms]
        return Portrait(
            title,
            {entity_of[term.key]: term.form for term in terms},
            entities,
            [each.post for each in shown[:MOST_POSTS]],
            search_terms(title, entities),
        )

    def story(self, story: LiveStory, rating: Rating) -> Story:
        return Story(**self._fields(story, rating))

    def detail(self, story: LiveStory, rating: Rating) -> StoryDetail:
        names, edge = self.of(story).names, self._world.weights.edge
        heaviest = sorted(((*edge(a, b), a, b) for a, b in combinations(names, 2)), reverse=True)[:MOST_EDGES]
        edges = [
            Edge(source=names[a], target=names[b], weight=weight, count=round(count, 2))
            for weight, count, a, b in heaviest
            if weight
        ]
        return StoryDetail(
            **self._fields(story, rating), volume=_volume(story), edges=edges, timeline=list(story.timeline)
        )

    def _fields(self, story: LiveStory, rating: Rating) -> dict[str, Any]:
        portrait = self.of(story)
        return {
            **rating._asdict(),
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
        tracker, form = self._world.tracker, self._world.counts.names.form
        facets: Collection[tuple[int, ...]] = self._world.facets.of(story.number)
        if len(facets) > SCORED_SUBGRAPHS:
            leading = sorted(list(names)[:LEADING_ENTITIES])
            central = [facet for size in (3, 4) for facet in combinations(leading, size) if facet in facets]
            facets = central or heapq.nsmallest(SCORED_SUBGRAPHS, facets)
        scored = [(-tracker.density(tracker.core.score(facet), len(facet)), facet) for facet in facets]
        return [
            Subgraph(
                entities=[names.get(entity) or form(entity) for entity in facet], density=round(-negated, 4)
            )
            for negated, facet in heapq.nsmallest(MOST_SUBGRAPHS, scored)
        ]


def search_terms(title: str, entities: list[Entity]) -> str:
    return " ".join([title, *(entity.name for entity in entities)]).lower()


def _volume(story: LiveStory) -> Volume:
    step = story.volume.step
    counts = story.volume.counts or {int(story.started_at // step): 0}
    first, last = min(counts), max(counts)
    return Volume(
        start=as_datetime(first * step),
        step_seconds=step,
        counts=[counts.get(interval, 0) for interval in range(first, last + 1)],
    )
