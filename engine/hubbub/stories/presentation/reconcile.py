"""Brings a detector into line with a feed that it could not make again, as after an upgrade."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from hubbub.stories.admission._clock import Clock
from hubbub.stories.admission.recent import RecentPosts
from hubbub.stories.cooccurrence.graph import EntityGraph
from hubbub.stories.presentation.feed import Feed
from hubbub.stories.presentation.views import StoryViews
from hubbub.stories.tracking._profiles import Profiles
from hubbub.stories.tracking.lifecycle import Lifecycle
from hubbub.stories.tracking.story import LiveStory, as_datetime
from hubbub_schemas.feed import FeedEvent, StoryEnded, StoryMerged, StoryStarted, ThresholdChanged
from hubbub_schemas.stories import Milestone, StoryDetail

# A story continues a published one if it has more than this share of that one's posts and entities.
MIN_SIMILARITY = 0.5


@dataclass(frozen=True)
class Published:
    """What readers know of a stream."""

    seq: int
    highest_id: int
    open_ids: set[str]
    """The stories that have started, and have neither ended nor merged."""
    events: Sequence[FeedEvent]
    """The end of the feed, from the first event that the detector did not make again."""
    dropped_events: int
    """How many more the feed no longer holds. Each may have started a story."""
    stories: dict[str, StoryDetail]
    """The open stories and those that the events ended, as far as the store has them."""


@dataclass
class Reconciler:
    _clock: Clock
    _recent: RecentPosts
    _graph: EntityGraph
    _profiles: Profiles
    _stories: dict[int, LiveStory]
    _lifecycle: Lifecycle
    _views: StoryViews
    _feed: Feed

    def reconcile(self, published: Published, unpublished: Sequence[FeedEvent]) -> None:
        """Replaces the `unpublished` events by ones that lead from the published stories to ours."""
        # The feed may have given the ids of the unpublished starts to other stories.
        kept = published.open_ids - {
            event.story.id for event in unpublished if isinstance(event, StoryStarted)
        }
        id_of = {story.number: story.id for story in self._stories.values() if story.id in kept}
        missing_ids = (published.open_ids & published.stories.keys()) - set(id_of.values())
        missing = [published.stories[id_] for id_ in sorted(missing_ids, key=int)]
        successors = self._find_successors(missing)
        for id_, successor in successors.items():
            id_of.setdefault(successor.number, id_)

        ended = [event.story.id for event in published.events if isinstance(event, StoryEnded)]
        self._feed.rewind(published.seq, unpublished, [*filter(None, map(published.stories.get, ended))])
        self._lifecycle.skip_numbers(published.highest_id, published.dropped_events)
        changed, now = _ids_in([*unpublished, *published.events]), as_datetime(self._clock.now)
        for story in self._stories.values():
            if story.number not in id_of:
                story.id = str(self._lifecycle.new_number())
                story.timeline = [Milestone(time=now, type="started")]
                self._feed.started(story, None)
            elif id_of[story.number] in changed or id_of[story.number] != story.id:
                story.id = id_of[story.number]
                if known := published.stories.get(story.id):
                    story.started_at, story.timeline = known.started_at.timestamp(), list(known.timeline)
                self._feed.updated(story)
        for known in missing:
            if known.id not in successors:
                self._feed.close_published(known, into=None)
            elif (into := successors[known.id]).id != known.id:
                into.add_milestone(
                    Milestone(time=now, type="absorbed", story=known.id, headline=known.headline)
                )
                self._feed.close_published(known, into)
        if _threshold_differs(self._graph.dyndens.threshold, published.events, unpublished):
            self._feed.threshold_changed()

    def _find_successors(self, missing: list[StoryDetail]) -> dict[str, LiveStory]:
        """By published id, the story that continues it. The most similar pairs come first."""
        with_entity = defaultdict(list)
        for story in self._stories.values():
            for entity in self._views.current(story).entities:
                with_entity[entity.name.casefold()].append(story.number)
        candidates = [
            (similarity, known.id, number)
            for known in missing
            for number, similarity in self._similarities(known, with_entity).items()
            if similarity > MIN_SIMILARITY
        ]
        successors: dict[str, LiveStory] = {}
        for _, id_, number in sorted(candidates, key=lambda candidate: -candidate[0]):
            successors.setdefault(id_, self._stories[number])
        return successors

    def _similarities(self, known: StoryDetail, with_entity: dict[str, list[int]]) -> dict[int, float]:
        """By story number, how much it has of the published story's entities and posts, from 0 to 1."""
        total = sum(entity.weight for entity in known.entities)
        shares: dict[int, float] = defaultdict(float)
        for entity in known.entities:
            for number in with_entity.get(entity.name.casefold(), ()):
                shares[number] += entity.weight / total
        ids = self._recent.ids
        posts = Counter(self._profiles.story_of(ids.find(post.id)) for post in known.posts if post.id in ids)
        if not posts:
            return shares
        return {number: (share + posts[number] / posts.total()) / 2 for number, share in shares.items()}


def _ids_in(events: Sequence[FeedEvent]) -> set[str]:
    ids = {event.story.id for event in events if not isinstance(event, ThresholdChanged)}
    ids |= {event.into for event in events if isinstance(event, StoryMerged)}
    return ids | {
        event.split_from for event in events if isinstance(event, StoryStarted) and event.split_from
    }


def _threshold_differs(
    value: float, published: Sequence[FeedEvent], unpublished: Sequence[FeedEvent]
) -> bool:
    announced = [event.value for event in published if isinstance(event, ThresholdChanged)]
    if announced:
        return announced[-1] != value
    return any(isinstance(event, ThresholdChanged) for event in unpublished)
