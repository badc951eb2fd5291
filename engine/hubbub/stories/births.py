"""What becomes of a set of entities that DynDens reports: it starts a story, splits one, or joins one."""

from collections import defaultdict
from typing import TYPE_CHECKING, TypeAlias

from hubbub.stories import rules
from hubbub.stories.facets import NO_STORY, Facet
from hubbub.stories.lifecycle import Lifecycle
from hubbub.stories.story import LiveStory
from hubbub.stories.world import World

if TYPE_CHECKING:
    from hubbub.graphs.dyndens.tracker import SetChanges

# A set made of these leading entities of a story is that story itself, flaring up again.
CORE_ENTITIES = 5
# One post can complete thousands of sets in a story, which all rest on much the same posts.
MOST_SPLITS_TRIED = 8

Tried: TypeAlias = defaultdict[int, list[list[int]]]  # by story, the groups of posts that did not split off


class Births:
    def __init__(self, world: World, lifecycle: Lifecycle) -> None:
        self._world, self._lifecycle = world, lifecycle

    def follow(self, changes: "SetChanges", *, shelve: bool) -> None:
        """With `shelve`, the sets that vanish go back to the same stories if they return."""
        world, facets = self._world, self._world.facets
        appeared, vanished = changes
        for facet, _ in vanished:
            if story := facets.drop(facet):
                self._lifecycle.stir(story)
                if shelve:
                    facets.shelf[facet] = story
        newcomers = []
        for facet, connected in appeared:
            if connected:
                if (story := facets.shelf.pop(facet, NO_STORY)) in world.stories:
                    self._give(facet, story)
                else:
                    newcomers.append(facet)
        if newcomers:
            self.place(newcomers)
        if shelve:
            facets.trim_shelf(world.settings.max_subgraphs)

    def place(self, facets: list[Facet]) -> None:
        tried: Tried = defaultdict(list)
        for facet in facets:
            self._place(facet, tried)

    def _place(self, facet: Facet, tried: Tried) -> None:
        world = self._world
        is_pair = len(facet) == 2
        if is_pair and world.weights.edge(*facet)[1] < rules.PAIR_COUNT:
            self._give(facet, NO_STORY)
            return
        since = world.clock.memory - world.settings.memory
        free, holder = world.profiles.survey(facet, since, rules.SUPPORT_POSTS)
        if len(free) >= (rules.PAIR_FOUNDERS if is_pair else rules.FOUNDERS):
            self._found(facet, free)
        elif holder and (fresh := self._offshoot(world.stories[holder], facet, tried[holder])):
            self._lifecycle.start(facet, fresh, parent=world.stories[holder])
        else:
            self._give(facet, holder)

    def _found(self, facet: Facet, founders: list[int]) -> None:
        near = self._world.profiles.near_posts(founders, rules.ADOPT)
        if not near:
            self._lifecycle.start(facet, founders)
            return
        story, _ = near[0]
        for serial in reversed(founders):
            self._lifecycle.assign(serial, story)
        self._give(facet, story)

    def _offshoot(self, story: LiveStory, facet: Facet, tried: list[list[int]]) -> list[int]:
        """The posts of the surveyed set that are a new story within an old one, if there are such."""
        if len(tried) >= MOST_SPLITS_TRIED:
            return []
        world, age = self._world, story.updated_at - story.started_at
        # In a busy story every set is fresh, and without a pause it would shed one with each post.
        if age < rules.SPLIT_AGE or story.updated_at - story.split_at < rules.SPLIT_PAUSE:
            return []
        since = story.updated_at - max(rules.SPLIT_WINDOW, age * rules.SPLIT_PART)
        fresh = world.profiles.fresh_support(story.number, since, rules.SPLIT_WEIGHT, rules.SPLIT_SHARE)
        if not fresh or fresh in tried:
            return []
        if world.profiles.terms(story.number, CORE_ENTITIES).keys() >= set(facet):
            return []
        tried.append(fresh)
        if world.profiles.likeness_to_rest(story.number, fresh) >= rules.SPLIT_LIKENESS:
            return []
        near = world.profiles.near_posts(fresh, rules.SPLIT_LIKENESS)
        return fresh if all(number == story.number for number, _ in near) else []

    def _give(self, facet: Facet, story: int) -> None:
        self._world.facets.give(facet, story)
        if story:
            self._lifecycle.stir(story)
