"""How a story looks to readers. All of it follows from the tables, so looking changes nothing."""

import heapq
from collections.abc import Collection
from itertools import combinations
from typing import Any, NamedTuple

from hubbub.stories.admission.blocked_names import BlockedNames
from hubbub.stories.cooccurrence._names import Names
from hubbub.stories.cooccurrence._weights import Weights
from hubbub.stories.cooccurrence.graph import EntityGraph
from hubbub.stories.presentation import headline
from hubbub.stories.presentation.parsed_post import ParsedPost, parse_sample
from hubbub.stories.presentation.redaction import redact_links
from hubbub.stories.ranking.rating import Rating
from hubbub.stories.tracking._profiles import Profiles
from hubbub.stories.tracking.cards import shared_link
from hubbub.stories.tracking.rules import PROFILE_SIZE
from hubbub.stories.tracking.samples import varied
from hubbub.stories.tracking.story import LiveStory, Sample, as_datetime
from hubbub.stories.tracking.subgraph_owners import Nodes, SubgraphOwners
from hubbub.text.links import KEY_PREFIX
from hubbub.text.places import places_in
from hubbub.text.titles import title_of
from hubbub_schemas.posts import Post
from hubbub_schemas.stories import (
    Development,
    Edge,
    Entity,
    Place,
    SharedLink,
    Story,
    StoryDetail,
    Subgraph,
    Volume,
)

MAX_ENTITIES = 12
MAX_POSTS = MAX_LINKS = 5
MAX_SUBGRAPHS = 3
MAX_EDGES = 24
# A large story owns thousands of subgraphs, so the densest are sought among those of its leading entities.
MAX_SCORED_SUBGRAPHS, LEADING_ENTITIES = 20, 6
# An entity with less than this share of the heaviest one's weight is not shown.
MIN_WEIGHT = 0.17


class StoryView(NamedTuple):
    """The words and posts by which a story is shown."""

    headline: str
    names: dict[int, str]  # By entity number, the heaviest first.
    entities: list[Entity]
    posts: list[Post]
    terms: str
    title: str
    title_post_id: str | None
    places: list[Place]
    blocked: set[int]  # The entities that make up a blocked name of several words.


class _Cached(NamedTuple):
    view: StoryView
    source: object  # What the view was made from.
    samples: dict[str, ParsedPost]


class StoryViews:
    def __init__(
        self,
        names: Names,
        weights: Weights,
        graph: EntityGraph,
        profiles: Profiles,
        owners: SubgraphOwners,
        blocked: BlockedNames,
    ) -> None:
        self._names, self._weights, self._graph = names, weights, graph
        self._profiles, self._owners, self._blocked = profiles, owners, blocked
        # A view is kept with what it was made from, since most posts change neither profile nor samples.
        self._cache: dict[int, _Cached] = {}
        self._stale: set[int] = set()

    def mark_stale(self, story: int) -> None:
        """Must follow every change to a story's posts."""
        self._stale.add(story)

    def discard(self, story: int) -> None:
        self._cache.pop(story, None)
        self._stale.discard(story)

    def discard_stale(self) -> None:
        for story in list(self._stale):
            self.discard(story)

    def current(self, story: LiveStory) -> StoryView:
        number, cached = story.number, self._cache.get(story.number)
        if cached and number not in self._stale:
            return cached.view
        self._stale.discard(number)
        leading = self._profiles.terms(number, PROFILE_SIZE)
        source = leading, [each.id for each in story.samples], story.title and story.title.id
        if cached and cached.source == source:
            return cached.view
        known = cached.samples if cached else {}
        samples = {each.id: known.get(each.id) or parse_sample(each) for each in story.samples}
        self._cache[number] = _Cached(self._make(story, leading, samples), source, samples)
        return self._cache[number].view

    def last_made(self, story: LiveStory) -> StoryView:
        """Cheaper than `current`, but it may be out of date."""
        return self._cache[story.number].view if story.number in self._cache else self.current(story)

    def _make(self, story: LiveStory, leading: dict[int, float], samples: dict[str, ParsedPost]) -> StoryView:
        def quality(sample: Sample) -> float:
            return self._profiles.coverage(story.number, sample.entities) * samples[sample.id].readability

        best_first = varied(sorted(story.samples, key=quality, reverse=True))
        posts = [samples[each.id] for each in best_first]
        shown = varied([story.title, *best_first]) if story.title else best_first
        # Links are left out, since they are shown among the story's links.
        entity_of = {
            key: entity for entity in leading if not (key := self._names.key(entity)).startswith(KEY_PREFIX)
        }
        heaviest = max(map(leading.__getitem__, entity_of.values()), default=1.0)
        cutoff = MIN_WEIGHT * heaviest
        weights = {
            key: leading[entity] / heaviest for key, entity in entity_of.items() if leading[entity] >= cutoff
        }
        all_terms = headline.spell(weights, posts)
        blocked = self._blocked.among({term.form: term.weight for term in all_terms})
        terms = [term for term in all_terms if term.form not in blocked][:MAX_ENTITIES]
        text = headline.write(terms, posts)
        entities = [Entity(name=term.form, kind=term.kind, weight=round(term.weight, 3)) for term in terms]
        title = title_of(story.title.lead) if story.title else ""
        return StoryView(
            text,
            {entity_of[term.key]: term.form for term in terms},
            entities,
            [each.post for each in shown[:MAX_POSTS]],
            f"{search_terms(text, entities)} {title.lower()}",
            title or text,
            story.title.id if story.title else None,
            [
                place
                for place in places_in([each.places for each in posts])
                if not self._blocked.occur_in(place.name)
            ],
            {entity_of[term.key] for term in all_terms if term.form in blocked},
        )

    def story(self, story: LiveStory, rating: Rating) -> Story:
        return Story(**self._fields(story, rating))

    def detail(self, story: LiveStory, rating: Rating) -> StoryDetail:
        return self._detail(story, self._fields(story, rating))

    def with_details(self, story: LiveStory, shown: Story) -> StoryDetail:
        return self._detail(story, vars(shown))

    def _detail(self, story: LiveStory, fields: dict[str, Any]) -> StoryDetail:
        names, edge = self.current(story).names, self._weights.edge
        heaviest = sorted(((*edge(a, b), a, b) for a, b in combinations(names, 2)), reverse=True)[:MAX_EDGES]
        edges = [
            Edge(source=names[a], target=names[b], weight=weight, count=round(count, 2))
            for weight, count, a, b in heaviest
            if weight
        ]
        return StoryDetail(
            **fields,
            volume=_volume(story),
            edges=edges,
            timeline=list(story.timeline),
            developments=[
                Development(time=as_datetime(time), post=each.post) for time, each in story.developments
            ],
        )

    def _fields(self, story: LiveStory, rating: Rating) -> dict[str, Any]:
        view = self.current(story)
        return {
            **rating._asdict(),
            "headline": view.headline,
            "title": view.title,
            "title_post_id": view.title_post_id,
            "places": view.places,
            "entities": view.entities,
            "subgraphs": self._densest_subgraphs(story, view),
            "started_at": as_datetime(story.started_at),
            "updated_at": as_datetime(story.updated_at),
            "author_count": min(story.posts, len(story.authors)),
            "posts": view.posts,
            "links": self._links(story) if story.links else [],
        }

    def _links(self, story: LiveStory) -> list[SharedLink]:
        counted = sorted(story.links.items(), key=lambda each: -each[1].posts)
        links = (shared_link(link.source.post, key, link.posts) for key, link in counted if link.source)
        return redact_links(filter(None, links), self._blocked)[:MAX_LINKS]

    def _densest_subgraphs(self, story: LiveStory, view: StoryView) -> list[Subgraph]:
        dyndens, form, names = self._graph.dyndens, self._names.form, view.names
        owned: Collection[Nodes] = self._owners.subgraphs_of(story.number)
        if len(owned) > MAX_SCORED_SUBGRAPHS:
            leading = sorted(list(names)[:LEADING_ENTITIES])
            central = [nodes for size in (3, 4) for nodes in combinations(leading, size) if nodes in owned]
            owned = central or heapq.nsmallest(MAX_SCORED_SUBGRAPHS, owned)
        owned = list(filter(view.blocked.isdisjoint, owned))
        scored = [(-dyndens.density(dyndens.core.score(nodes), len(nodes)), nodes) for nodes in owned]
        return [
            Subgraph(
                entities=[names.get(entity) or form(entity) for entity in nodes], density=round(-negated, 4)
            )
            for negated, nodes in heapq.nsmallest(MAX_SUBGRAPHS, scored)
        ]


def search_terms(headline: str, entities: list[Entity]) -> str:
    return " ".join([headline, *(entity.name for entity in entities)]).lower()


def _volume(story: LiveStory) -> Volume:
    step = story.volume.step
    counts = story.volume.counts or {int(story.started_at // step): 0}
    first, last = min(counts), max(counts)
    return Volume(
        start=as_datetime(first * step),
        step_seconds=step,
        counts=[counts.get(interval, 0) for interval in range(first, last + 1)],
    )
