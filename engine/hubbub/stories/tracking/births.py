"""What becomes of a subgraph that DynDens reports: it starts a story, splits one, or goes to one."""

from collections import defaultdict

from hubbub.stories.admission._clock import Clock
from hubbub.stories.cooccurrence._weights import Weights
from hubbub.stories.cooccurrence.graph import GraphChanges
from hubbub.stories.tracking import rules
from hubbub.stories.tracking._profiles import Profiles
from hubbub.stories.tracking.lifecycle import Lifecycle
from hubbub.stories.tracking.listener import Listener
from hubbub.stories.tracking.story import LiveStory
from hubbub.stories.tracking.subgraph_owners import NO_STORY, Nodes, SubgraphOwners
from hubbub_schemas.settings import DetectionSettings


class Births:
    def __init__(
        self,
        settings: DetectionSettings,
        clock: Clock,
        weights: Weights,
        profiles: Profiles,
        owners: SubgraphOwners,
        stories: dict[int, LiveStory],
        lifecycle: Lifecycle,
        listener: Listener,
    ) -> None:
        self.settings, self._clock, self._weights, self._profiles = settings, clock, weights, profiles
        self._owners, self._stories, self._lifecycle, self._listener = owners, stories, lifecycle, listener

    def apply(self, changes: GraphChanges) -> None:
        """Takes the subgraphs that vanished from their stories, and finds stories for those that appeared."""
        owners, threshold_rose = self._owners, changes.threshold_step > 0
        if changes.threshold_step:
            self._listener.threshold_changed()
        for subgraph, _ in changes.vanished:
            if story := owners.remove(subgraph):
                self._lifecycle.mark_for_review(story)
                if threshold_rose:
                    owners.former[subgraph] = story
        new = []
        for subgraph, is_connected in changes.appeared:
            if is_connected:
                if (story := owners.former.pop(subgraph, NO_STORY)) in self._stories:
                    self._set_owner(subgraph, story)
                else:
                    new.append(subgraph)
        if new:
            self._find_owners(new)
        if threshold_rose:
            owners.trim_former(self.settings.max_subgraphs)

    def retry_unowned(self, changes: GraphChanges) -> None:
        """A subgraph that had too few posts to start a story may have enough once its edges change."""
        if unowned := self._owners.unowned_with(changes.sources, changes.targets):
            self._find_owners(unowned)

    def _find_owners(self, subgraphs: list[Nodes]) -> None:
        # For each story, the groups of posts that were tried and did not split off.
        tried: defaultdict[int, list[list[int]]] = defaultdict(list)
        for subgraph in subgraphs:
            self._find_owner(subgraph, tried)

    def _find_owner(self, subgraph: Nodes, tried: defaultdict[int, list[list[int]]]) -> None:
        is_pair = len(subgraph) == 2
        if is_pair and self._weights.pair_count(*subgraph) < rules.PAIR_COUNT:
            self._set_owner(subgraph, NO_STORY)
            return
        since = self._clock.memory_time - self.settings.memory
        unassigned, main_story = self._profiles.find_support(subgraph, since, rules.SUPPORT_POSTS)
        parent = self._stories.get(main_story)
        if len(unassigned) >= (rules.PAIR_FOUNDERS if is_pair else rules.FOUNDERS):
            self._start_or_join(subgraph, unassigned)
        elif parent and (leaving := self._posts_to_split_off(parent, subgraph, tried[main_story])):
            self._lifecycle.start(subgraph, leaving, parent)
        else:
            self._set_owner(subgraph, main_story)

    def _start_or_join(self, subgraph: Nodes, founders: list[int]) -> None:
        similar = self._profiles.similar_to_posts(founders, rules.ADOPT)
        if not similar:
            self._lifecycle.start(subgraph, founders)
            return
        story, _ = similar[0]
        for serial in reversed(founders):
            self._lifecycle.assign_to_story(serial, story)
        self._set_owner(subgraph, story)

    def _posts_to_split_off(self, story: LiveStory, subgraph: Nodes, tried: list[list[int]]) -> list[int]:
        """The story's latest posts in the subgraph's support, if they are about something new."""
        profiles, age = self._profiles, story.updated_at - story.started_at
        # In a busy story all support is recent, so without a pause it would split with every post.
        if age < rules.SPLIT_AGE or story.updated_at - story.split_at < rules.SPLIT_PAUSE:
            return []
        if len(tried) >= rules.MAX_SPLITS_TRIED or self._lifecycle.edits.of(story.id).merged:
            return []
        since = story.updated_at - max(rules.SPLIT_WINDOW, age * rules.SPLIT_PART)
        latest = profiles.latest_support(story.number, since, rules.SPLIT_WEIGHT, rules.SPLIT_SHARE)
        if not latest or latest in tried:
            return []
        if profiles.terms(story.number, rules.CORE_ENTITIES).keys() >= set(subgraph):
            return []
        tried.append(latest)
        if profiles.similarity_to_rest(story.number, latest) >= rules.SPLIT_SIMILARITY:
            return []
        similar = profiles.similar_to_posts(latest, rules.SPLIT_SIMILARITY)
        return latest if all(number == story.number for number, _ in similar) else []

    def _set_owner(self, subgraph: Nodes, story: int) -> None:
        self._owners.set_owner(subgraph, story)
        if story:
            self._lifecycle.mark_for_review(story)
