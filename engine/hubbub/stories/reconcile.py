"""Brings a detector into line with a feed that it could not make again, as after an upgrade."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from hubbub.stories.feed import Feed
from hubbub.stories.lifecycle import Lifecycle
from hubbub.stories.portraits import Portraits
from hubbub.stories.story import LiveStory
from hubbub.stories.world import World, as_datetime
from hubbub_schemas.feed import FeedEvent, StoryEnded, StoryMerged, StoryStarted, ThresholdChanged
from hubbub_schemas.stories import Milestone, StoryDetail

# Two stories are the same if they have more than this share of their posts and entities in common.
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


def reconcile(
    world: World,
    portraits: Portraits,
    lifecycle: Lifecycle,
    feed: Feed,
    published: Published,
    unpublished: Sequence[FeedEvent],
) -> None:
    """Replaces the `unpublished` events by ones that lead from the published stories to the detector's."""
    # The feed may have given these ids to other stories.
    provisional = {event.story.id for event in unpublished if isinstance(event, StoryStarted)}
    changed = _ids_in([*unpublished, *published.events])
    stories = list(world.stories.values())
    named = {story.number: story.id for story in stories if story.id in published.open_ids - provisional}
    unclaimed = sorted((published.open_ids & published.stories.keys()) - set(named.values()), key=int)
    successors = _match(world, portraits, [published.stories[id_] for id_ in unclaimed], named)

    ended = [event.story.id for event in published.events if isinstance(event, StoryEnded)]
    feed.rewind(
        published.seq, unpublished, [published.stories[id_] for id_ in ended if id_ in published.stories]
    )
    lifecycle.born = max(lifecycle.born, published.highest_id) + published.dropped_events
    now = as_datetime(world.clock.now)
    for story in stories:
        if story.number not in named:
            lifecycle.born += 1
            story.id, story.timeline = str(lifecycle.born), [Milestone(time=now, type="started")]
            feed.started(story)
        elif named[story.number] in changed or named[story.number] != story.id:
            story.id = named[story.number]
            if known := published.stories.get(story.id):
                story.started_at, story.timeline = known.started_at.timestamp(), list(known.timeline)
            feed.updated(story)
    for id_ in unclaimed:
        known, successor = published.stories[id_], successors.get(id_)
        if successor is None:
            feed.close_published(known, into=None)
        elif successor.id != id_:
            successor.record(Milestone(time=now, type="absorbed", story=id_, headline=known.headline))
            feed.close_published(known, into=successor)
    if _threshold_differs(world.tracker.threshold, published.events, unpublished):
        feed.threshold_changed(world.tracker.reason)


def _ids_in(events: Sequence[FeedEvent]) -> set[str]:
    ids = {event.story.id for event in events if not isinstance(event, ThresholdChanged)}
    ids |= {event.into for event in events if isinstance(event, StoryMerged)}
    return ids | {
        event.split_from for event in events if isinstance(event, StoryStarted) and event.split_from
    }


def _match(
    world: World, portraits: Portraits, unclaimed: list[StoryDetail], named: dict[int, str]
) -> dict[str, LiveStory]:
    """Finds the story that continues each published one. One that has no id in `named` gets it there."""
    with_entity = defaultdict(list)
    for story in world.stories.values():
        for entity in portraits.of(story).entities:
            with_entity[entity.name.casefold()].append(story.number)
    candidates = [
        (similarity, known.id, number)
        for known in unclaimed
        for number, similarity in _similarities(world, known, with_entity).items()
        if similarity > MIN_SIMILARITY
    ]
    successors: dict[str, LiveStory] = {}
    for _, id_, number in sorted(candidates, key=lambda candidate: -candidate[0]):
        if id_ not in successors:
            successors[id_] = world.stories[number]
            named.setdefault(number, id_)
    return successors


def _similarities(world: World, known: StoryDetail, with_entity: dict[str, list[int]]) -> dict[int, float]:
    """By story number, the mean of the shares of the published story's entities and posts that it has."""
    total = sum(entity.weight for entity in known.entities)
    shares: dict[int, float] = defaultdict(float)
    for entity in known.entities:
        for number in with_entity.get(entity.name.casefold(), ()):
            shares[number] += entity.weight / total
    ids = world.recent.ids
    holders = Counter(world.profiles.story_of(ids.find(post.id)) for post in known.posts if post.id in ids)
    if not holders:
        return shares
    return {number: (share + holders[number] / holders.total()) / 2 for number, share in shares.items()}


def _threshold_differs(
    value: float, published: Sequence[FeedEvent], unpublished: Sequence[FeedEvent]
) -> bool:
    announced = [event.value for event in published if isinstance(event, ThresholdChanged)]
    if announced:
        return announced[-1] != value
    return any(isinstance(event, ThresholdChanged) for event in unpublished)
