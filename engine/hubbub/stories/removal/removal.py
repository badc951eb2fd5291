"""Takes posts and entities back out of every table, for deletions, the blocklist and the cap on entities."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from hubbub.stories.admission.blocked_names import BlockedNames
from hubbub.stories.admission.recent import RecentPosts
from hubbub.stories.cooccurrence._counts import Counts
from hubbub.stories.cooccurrence._weights import Weights
from hubbub.stories.cooccurrence._window import Window, author_number
from hubbub.stories.cooccurrence.graph import EntityGraph
from hubbub.stories.presentation.feed import Feed
from hubbub.stories.presentation.redaction import redact_terms, redact_timeline
from hubbub.stories.presentation.titles import TitleChooser
from hubbub.stories.presentation.views import StoryViews
from hubbub.stories.tracking._profiles import Profiles
from hubbub.stories.tracking.births import Births
from hubbub.stories.tracking.lifecycle import Lifecycle
from hubbub.stories.tracking.story import LiveStory, Sample
from hubbub.stories.tracking.subgraph_owners import NO_STORY, SubgraphOwners
from hubbub_schemas.settings import DetectionSettings


@dataclass
class Removal:
    settings: DetectionSettings
    _recent: RecentPosts
    _counts: Counts
    _weights: Weights
    _window: Window
    _graph: EntityGraph
    _profiles: Profiles
    _owners: SubgraphOwners
    _stories: dict[int, LiveStory]
    _lifecycle: Lifecycle
    _births: Births
    _blocked: BlockedNames
    _titles: TitleChooser
    _views: StoryViews
    _feed: Feed

    def remove_authors(self, authors: frozenset[str]) -> None:
        numbers = {author_number(author) for author in authors} - {0}
        showing = [
            story for story in self._stories.values() if any(each.author in numbers for each in story.shown())
        ]
        self.remove_posts(self._window.posts_by(authors), showing, lambda sample: sample.author in numbers)

    def remove_posts(
        self, serials: list[int], showing: list[LiveStory], is_removed: Callable[[Sample], bool]
    ) -> None:
        """Recent posts leave the counts and their stories. Older ones can only stop being shown."""
        # Their texts go first, so that no story picks one of them to replace another as its title or card.
        for serial in serials:
            self._recent.erase_text(serial)
        for story in showing:
            story.stop_showing(is_removed)
            if not story.title:
                self._titles.choose(story)
            story.min_sample_coverage = 0.0
            self._feed.posts_changed(story.number)
        for serial in serials:
            self.retract(serial)
        for story in showing:
            self._lifecycle.sampler.find_cards(story)
        self._births.apply(self._graph.update())
        self._lifecycle.review_marked()
        self._feed.send_updates_now([story.number for story in showing])

    def retract(self, serial: int, *, stays_shown: bool = False) -> None:
        if self._profiles.story_of(serial):
            self._lifecycle.assign_to_story(serial, NO_STORY, stays_shown=stays_shown)
        self._window.retract(serial)
        self._recent.references.remove(serial)

    def block_entities(self, names: Sequence[str]) -> None:
        blocked, names_before = self._blocked, self._blocked.names
        blocked.replace(names)
        changed = (
            self.forget_entities(entities) if (entities := self._counts.names.block(blocked.keys)) else []
        )
        for story in self._stories.values():
            story.timeline = redact_timeline(story.timeline, blocked)
            if self._titles.drop_blocked(story):
                self._feed.posts_changed(story.number)
                changed.append(story.number)
            if blocked.names != names_before:
                self._views.discard(story.number)
                self._feed.changed[story.number] = None
        for line in self._feed.last_ended:
            line.terms = redact_terms(line.terms, blocked)
            line.places = [place for place in line.places if not blocked.occur_in(place.name)]
        self._lifecycle.review_marked()
        self._feed.send_updates_now(changed)

    def forget_entities(self, entities: list[int]) -> list[int]:
        """Returns the stories that lost a leading entity."""
        gone = set(entities)
        self._window.forget(entities)
        changed = self._profiles.forget(entities)
        self._counts.forget(entities)
        for story in self._stories.values():
            for sample in story.samples:
                if not gone.isdisjoint(sample.entities):
                    sample.entities = [entity for entity in sample.entities if entity not in gone]
                    self._views.discard(story.number)
                    self._feed.changed[story.number] = None
        for number in changed:
            self._feed.posts_changed(number)
            self._lifecycle.mark_for_review(number)
        # A stale view may hold the numbers of these entities, which others will now be given.
        self._views.discard_stale()
        self._weights.sweep(self.settings.max_edges)
        self._births.apply(self._graph.update())
        self._owners.forget(gone)
        return changed
