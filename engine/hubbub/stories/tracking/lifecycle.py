"""A story's life: it starts, gains and loses posts, fades and revives, and merges or ends."""

from collections.abc import Callable, Mapping
from operator import attrgetter
from typing import Any, TypeAlias

import orjson
from pydantic import TypeAdapter

from hubbub.stories.admission._clock import Clock
from hubbub.stories.admission.recent import RecentPosts
from hubbub.stories.admission.replies import Parents
from hubbub.stories.cooccurrence._window import Window
from hubbub.stories.tracking import rules
from hubbub.stories.tracking._profiles import Profiles
from hubbub.stories.tracking.edits import Edits
from hubbub.stories.tracking.listener import Listener
from hubbub.stories.tracking.samples import Sampler
from hubbub.stories.tracking.story import LiveStory, as_datetime
from hubbub.stories.tracking.subgraph_owners import NO_STORY, Nodes, SubgraphOwners
from hubbub_schemas.settings import DetectionSettings
from hubbub_schemas.stories import Milestone

OnTag: TypeAlias = Callable[[str, str | None], None]
_STORIES = TypeAdapter(list[LiveStory])


class Lifecycle:
    def __init__(
        self,
        settings: DetectionSettings,
        clock: Clock,
        recent: RecentPosts,
        parents: Parents,
        window: Window,
        profiles: Profiles,
        owners: SubgraphOwners,
        stories: dict[int, LiveStory],
        edits: Edits,
        listener: Listener,
        on_tag: OnTag | None,
    ) -> None:
        self.settings, self._clock, self._recent, self._window = settings, clock, recent, window
        self._profiles, self._owners, self._stories = profiles, owners, stories
        self._parents, self._listener, self._on_tag = parents, listener, on_tag
        self.edits = edits
        self.sampler = Sampler(recent, window, profiles)
        self.last_number = 0
        self._to_review: set[int] = set()

    def new_number(self) -> int:
        self.last_number += 1
        return self.last_number

    def skip_numbers(self, highest_used: int, more: int) -> None:
        self.last_number = max(self.last_number, highest_used) + more

    def start(self, subgraph: Nodes, founders: list[int], parent: LiveStory | None = None) -> None:
        """`founders` are the serials of its first posts, the latest first."""
        time, number = max(self._window.facts(serial).time for serial in founders), self.new_number()
        story = self._stories[number] = LiveStory(number, str(number), time, time, self._clock.memory_time)
        self._profiles.create(number)
        self._owners.set_owner(subgraph, number)
        for serial in reversed(founders):
            self.assign_to_story(serial, number)
        self._profiles.refresh(number)
        self._take_in_earlier_posts(number)
        self._add_milestone(story, "started")
        if parent:
            story.parent, parent.split_at = parent.number, parent.updated_at
            self.edits.split(story, parent)
            self._add_milestone(story, "split_from", parent)
            self._add_milestone(parent, "split_off", story)
        self._listener.started(story, parent)

    def _take_in_earlier_posts(self, story: int) -> None:
        """These are the posts that would have joined the story, had it existed when they came."""
        entities = self._profiles.terms(story, rules.LOOK_BACK_ENTITIES)
        since = self._clock.memory_time - rules.LOOK_BACK
        serials = self._window.posts_with(entities, 1, since, rules.LOOK_BACK_POSTS)
        unassigned = [serial for serial in serials if not self._profiles.story_of(serial)]
        for serial, number in self._profiles.better_stories(unassigned, rules.JOIN):
            if number == story:
                self.assign_to_story(serial, number)

    def assign_to_story(self, serial: int, number: int, *, stays_shown: bool = False) -> None:
        """Moves a recent post into a story, or with `NO_STORY` out of any."""
        facts, is_reply = self._window.facts(serial), serial in self._parents.of
        former, story = self._stories.get(self._profiles.story_of(serial)), self._stories.get(number)
        self._profiles.assign(serial, number)
        post_id = self._recent.ids[serial]
        if former:
            former.count(facts, -1, is_reply=is_reply)
            if not stays_shown:
                former.stop_showing(lambda sample: sample.id == post_id)
            self._listener.posts_changed(former.number)
            self._to_review.add(former.number)
        if story:
            story.count(facts, 1, is_reply=is_reply)
            self.sampler.offer(story, serial, facts.author, facts.wording)
            self._listener.posts_changed(number)
            self._to_review.add(number)
        if entry := self._recent.references.of.get(serial):
            self._move_links(serial, entry.link_keys, former, story)
        story_id = story.id if story else None
        if not (entry and entry.noindex):
            self._listener.assigned(post_id, story_id)
        if self._on_tag:
            self._on_tag(post_id, story_id)

    def _move_links(
        self, serial: int, keys: list[str], former: LiveStory | None, story: LiveStory | None
    ) -> None:
        for key in keys:
            if former:
                former.count_link(key, -1)
            if story:
                story.count_link(key, 1)
                self.sampler.offer_card(story, serial, key)
        if former and keys:
            self.sampler.find_cards(former)

    def place_new_post(self, serial: int, parent: int | None, former_story: int = NO_STORY) -> bool:
        """Returns whether the post joined a story.

        It joins the most similar one. Failing that, an edit returns to its `former_story`, and a reply or
        repost joins the story of its `parent`.
        """
        inherited = former_story or (NO_STORY if parent is None else self._profiles.story_of(parent))
        story = (
            self._profiles.match_new_post(serial, rules.LEAVE_PARENT if inherited else rules.JOIN)
            or inherited
        )
        if story:
            self.assign_to_story(serial, story)
        return bool(story)

    def take_second_look(self, serials: range) -> None:
        parents, profiles = self._parents.of, self._profiles
        replies = [serial for serial in serials if serial in parents] if parents else []
        others = [serial for serial in serials if serial not in parents] if replies else serials
        for serial, number in profiles.better_stories(others, rules.JOIN):
            self.assign_to_story(serial, number)
        for serial in replies:
            inherited = (
                profiles.story_of(parents[serial]) if parents[serial] >= self._window.start else NO_STORY
            )
            story = profiles.best_for(serial, rules.LEAVE_PARENT if inherited else rules.JOIN) or inherited
            if story and story != profiles.story_of(serial) and self._window.facts(serial).weight:
                self.assign_to_story(serial, story)

    def mark_for_review(self, story: int) -> None:
        self._to_review.add(story)

    def review_marked(self) -> None:
        """Merges, fades, revives or ends the stories whose posts or subgraphs have changed."""
        stories = self._stories
        while self._to_review:
            marked = sorted(self._to_review)
            self._to_review.clear()
            for number in marked:
                if number in stories:
                    self._review(stories[number])
        while len(stories) > self.settings.max_stories:
            self._end(min(stories.values(), key=attrgetter("active", "updated_at")))

    def _review(self, story: LiveStory) -> None:
        if story.posts <= 0:
            self._end(story)
            return
        if story.posts >= story.compared_posts * rules.COMPARE_GROWTH and self._merge_with_nearest(story):
            return
        if story.active != bool(self._owners.subgraphs_of(story.number)):
            story.active = not story.active
            self._add_milestone(story, "revived" if story.active else "faded")
            self._listener.updated(story)

    def review_ages(self) -> None:
        """Ends the idle stories. One that stops being young needs less to merge, so it is compared again."""
        stretch = self._clock.slowness if self.settings.stretch_idle else 1.0
        idle_since = self._clock.now - self.settings.story_idle * stretch
        young_since = self._clock.memory_time - rules.YOUNG_SECONDS
        for story in list(self._stories.values()):
            if story.updated_at < idle_since:
                self._end(story)
            elif story.is_young and story.started_memory_time <= young_since:
                story.is_young, story.compared_posts = False, 0
                self._to_review.add(story.number)

    def _merge_with_nearest(self, story: LiveStory) -> bool:
        story.compared_posts = story.posts
        for number, similarity in self._profiles.similar_to_story(story.number, rules.MIN_MERGE):
            pair = self._stories[number], story
            older, younger = sorted(pair, key=lambda each: (each.started_memory_time, each.number))
            if similarity >= _similarity_to_merge(older, younger):
                # Readers know the id and title of a story that has held a first place, so that one survives.
                if younger.first_place_size and not older.first_place_size:
                    younger.take_age_of(older)
                    self.merge(older, younger)
                else:
                    self.merge(younger, older)
                return True
        return False

    def merge(self, story: LiveStory, into: LiveStory, *, by_editor: bool = False) -> None:
        self._add_milestone(into, "absorbed", story)
        self._listener.merged(story, into)
        self.edits.merge(story, into, by_editor=by_editor)
        if by_editor:
            into.started_at = min(into.started_at, story.started_at)
        into.absorb(story)
        into.compared_posts = 0
        self._profiles.merge(story.number, into.number)
        self._owners.transfer(story.number, into.number)
        del self._stories[story.number]
        self.sampler.prune(into)
        self._listener.posts_changed(into.number)
        self._to_review.add(into.number)

    def _end(self, story: LiveStory) -> None:
        self._add_milestone(story, "ended")
        self._owners.transfer(story.number, NO_STORY)
        self._listener.ended(story)
        self._profiles.remove(story.number)
        del self._stories[story.number]

    def _add_milestone(self, story: LiveStory, kind: Any, other: LiveStory | None = None) -> None:
        milestone = Milestone(time=as_datetime(self._clock.now), type=kind)
        if other:
            milestone.story, milestone.headline = other.id, self._listener.headline_of(other)
        story.add_milestone(milestone)

    def dump(self) -> dict[str, bytes]:
        stories = _STORIES.dump_json(list(self._stories.values()))
        return {"stories": stories, "last_number": orjson.dumps(self.last_number)}

    def restore(self, sections: Mapping[str, bytes]) -> None:
        """Call once the profiles and the subgraphs' owners are restored."""
        self._stories.update({story.number: story for story in _STORIES.validate_json(sections["stories"])})
        self.last_number = int(sections["last_number"])
        if self._profiles.stories() != list(self._stories):
            raise ValueError("the stories and their profiles differ")
        if not set(self._owners.current.values()) <= {NO_STORY, *self._stories}:
            raise ValueError("a subgraph belongs to an unknown story")


def _similarity_to_merge(older: LiveStory, younger: LiveStory) -> float:
    """Parts of one story are talked about at the same time, and sibling stories at different times."""
    if younger.started_at - older.started_at <= rules.SAME_START and younger.parent != older.number:
        return rules.MIN_MERGE
    if younger.is_young:
        return rules.REJOIN_SIMILARITY if younger.parent == older.number else rules.MERGE
    if younger.volume.overlap(older.volume) >= rules.MIN_VOLUME_OVERLAP:
        return rules.MIN_MERGE
    # A profile of few posts is noisy, which makes it look less similar to any other than it is.
    return rules.MERGE * younger.posts / (younger.posts + rules.SMALL_STORY_POSTS)
