"""A story's life: it starts, gains and loses posts, fades and revives, and merges or ends."""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from hubbub.stories import rules, samples
from hubbub.stories.facets import NO_STORY, Facet
from hubbub.stories.feed import Feed
from hubbub.stories.portraits import Portraits
from hubbub.stories.story import LiveStory
from hubbub.stories.world import World, as_datetime
from hubbub_schemas.stories import Milestone

OnTag: TypeAlias = Callable[[str, str | None], None]

# A story is compared with the others each time it has grown by this factor.
COMPARE_GROWTH = 1.2
RETRIED_ENTITIES = 6
RETRIED_POSTS = 200


class Lifecycle:
    def __init__(self, world: World, portraits: Portraits, feed: Feed, on_tag: OnTag | None) -> None:
        self._world, self._portraits, self._feed, self._on_tag = world, portraits, feed, on_tag
        self.born = 0
        self._stirred: set[int] = set()

    def stir(self, story: int) -> None:
        """The story is to be looked at by `settle`."""
        self._stirred.add(story)

    def assign(self, serial: int, number: int) -> None:
        """Moves a recent post into a story, or out of any."""
        world = self._world
        time, pace, weight, candour, author, wording = world.window.facts(serial)
        former = world.stories.get(world.profiles.story_of(serial))
        world.profiles.assign(serial, number)
        post_id = world.recent.ids[serial]
        if former:
            former.count(time, pace, weight, candour, author, -1)
            former.samples = [sample for sample in former.samples if sample.id != post_id]
            self._feed.touch(former.number)
            self._stirred.add(former.number)
        if number:
            story = world.stories[number]
            story.count(time, pace, weight, candour, author, 1)
            samples.offer(world, story, serial, author, wording)
            self._feed.touch(number)
            self._stirred.add(number)
        if self._on_tag:
            self._on_tag(post_id, story.id if number else None)

    def start(self, facet: Facet, founders: list[int], parent: LiveStory | None = None) -> None:
        world = self._world
        time = max(world.window.facts(serial)[0] for serial in founders)
        self.born += 1
        story = world.stories[self.born] = LiveStory(
            self.born, str(self.born), time, time, world.clock.memory
        )
        world.profiles.create(story.number)
        world.facets.give(facet, story.number)
        for serial in reversed(founders):
            self.assign(serial, story.number)
        world.profiles.refresh(story.number)
        self._gather(story)
        self._mark(story, "started")
        if parent:
            story.parent, parent.split_at = parent.number, parent.updated_at
            self._mark(story, "split_from", parent)
            self._mark(parent, "split_off", story)
        self._feed.started(story, parent)

    def _gather(self, story: LiveStory) -> None:
        """A new story takes in the recent posts that it would have won, had it been there."""
        world = self._world
        entities = world.profiles.terms(story.number, RETRIED_ENTITIES)
        since = world.clock.memory - rules.LOOK_BACK
        serials = world.window.holding(entities, 1, since, RETRIED_POSTS)
        free = [serial for serial in serials if not world.profiles.story_of(serial)]
        for serial, number in world.profiles.better_homes(free, rules.JOIN):
            if number == story.number:
                self.assign(serial, number)

    def reconsider(self, serials: Iterable[int]) -> None:
        for serial, number in self._world.profiles.better_homes(serials, rules.JOIN):
            self.assign(serial, number)

    def settle(self) -> None:
        """Draws the consequences of one log record."""
        stories = self._world.stories
        while self._stirred:
            stirred = sorted(self._stirred)
            self._stirred.clear()
            for number in stirred:
                if number in stories:
                    self._settle(stories[number])
        while len(stories) > self._world.settings.max_stories:
            self._end(min(stories.values(), key=lambda story: (story.active, story.updated_at)))

    def _settle(self, story: LiveStory) -> None:
        if story.posts <= 0:
            self._end(story)
            return
        if story.posts >= story.compared_posts * COMPARE_GROWTH and self._merge_nearest(story):
            return
        if story.active != bool(self._world.facets.of(story.number)):
            story.active = not story.active
            self._mark(story, "revived" if story.active else "faded")
            self._feed.updated(story)

    def _merge_nearest(self, story: LiveStory) -> bool:
        world = self._world
        story.compared_posts = story.posts
        for number, cosine in world.profiles.near_story(story.number, rules.LEAST_MERGE):
            older, younger = (
                world.stories[min(number, story.number)],
                world.stories[max(number, story.number)],
            )
            if cosine >= self._likeness_needed(older, younger):
                self._merge(younger, older)
                return True
        return False

    def _likeness_needed(self, older: LiveStory, younger: LiveStory) -> float:
        """Parts of one story are talked about at the same time, and sibling stories at different times."""
        if younger.started_at - older.started_at <= rules.TWIN_GAP and younger.parent != older.number:
            return rules.LEAST_MERGE
        if younger.is_young:
            return rules.REJOIN if younger.parent == older.number else rules.MERGE
        if younger.volume.overlap(older.volume) >= rules.TOGETHER:
            return rules.LEAST_MERGE
        # A profile of few posts is noisy, and so looks less like any other than it is.
        return rules.MERGE * younger.posts / (younger.posts + rules.SLIGHT_POSTS)

    def _merge(self, story: LiveStory, into: LiveStory) -> None:
        world = self._world
        self._mark(into, "absorbed", story)
        self._feed.merged(story, into)
        into.absorb(story)
        into.compared_posts = 0
        world.profiles.merge(story.number, into.number)
        world.facets.hand_over(story.number, into.number)
        del world.stories[story.number]
        samples.prune(world, into)
        self._feed.touch(into.number)
        self._stirred.add(into.number)

    def review(self) -> None:
        """Ends the idle stories, and has those that are young no longer compared again."""
        world = self._world
        idle_since, grown_since = (
            world.clock.now - world.settings.story_idle,
            world.clock.memory - rules.YOUTH,
        )
        for story in list(world.stories.values()):
            if story.updated_at < idle_since:
                self._end(story)
            elif story.is_young and story.started_memory <= grown_since:
                story.is_young, story.compared_posts = False, 0
                self._stirred.add(story.number)

    def _end(self, story: LiveStory) -> None:
        world = self._world
        self._mark(story, "ended")
        world.facets.hand_over(story.number, NO_STORY)
        self._feed.end(story)
        world.profiles.remove(story.number)
        del world.stories[story.number]

    def _mark(self, story: LiveStory, what: Any, other: LiveStory | None = None) -> None:
        milestone = Milestone(time=as_datetime(self._world.clock.now), type=what)
        if other:
            milestone.story, milestone.headline = other.id, self._portraits.of(other).headline
        story.record(milestone)
