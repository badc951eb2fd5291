"""What Hubbub's own processes need of a detector, beyond its public methods."""

from collections.abc import Callable, Container, Sequence
from functools import partial

from hubbub.stories import version
from hubbub.stories.checkpoint import container
from hubbub.stories.detector import Detector
from hubbub.stories.presentation.feed import Changes
from hubbub.stories.presentation.graph_snapshot import MAX_STORIES, take_snapshot
from hubbub.stories.presentation.reconcile import Published, Reconciler
from hubbub.stories.presentation.spread_samples import sample_posts
from hubbub.stories.tracking.lifecycle import OnTag
from hubbub_schemas.feed import FeedEvent
from hubbub_schemas.posts import DEFAULT_STREAM, Post
from hubbub_schemas.settings import DetectionSettings
from hubbub_schemas.state import GraphSnapshot
from hubbub_schemas.stories import RankedStory


class HostedDetector(Detector):
    """Also keeps the stories that end or merge, until `take_changes` is called.

    `ranking` and `graph` use the words that each story had when it was last read, which is cheap. So a story
    has its current words in them only once its changes have been taken.
    """

    def __init__(
        self, settings: DetectionSettings, stream: str = DEFAULT_STREAM, *, on_tag: OnTag | None = None
    ) -> None:
        super().__init__(settings, stream, on_tag=on_tag)
        self._feed.keeps_changes = True

    @property
    def is_live(self) -> bool:
        """Whether the last posts were received soon after they were written."""
        return self._clock.is_live

    @property
    def has_pending_jump(self) -> bool:
        """Whether it holds posts that a tick would let in."""
        return self._admission.has_pending_jump

    def end_of_input(self) -> None:
        """No post will ever confirm the time of those that are held, so they are dealt with now."""
        self._add(self._admission.admit_at_end())

    def take_changes(self, among: Container[str] | None = None) -> Changes:
        """The stories that changed since they were last taken. Open ones not `among` these stay marked."""
        return self._feed.take_changes(among)

    def changed_ids(self) -> tuple[list[str], list[str]]:
        """The listed and the unlisted stories whose changes have not been taken, the earliest first."""
        listed = {story.id for story, rating in self._rank() if rating.listed}
        changed = [self._stories[number].id for number in self._feed.changed]
        return [id_ for id_ in changed if id_ in listed], [id_ for id_ in changed if id_ not in listed]

    def ranking(self) -> list[RankedStory]:
        """Active stories, best first; then fading ones; then those that ended last."""
        view_of = self._views.last_made
        lines = [
            RankedStory(**rating._asdict(), terms=(view := view_of(story)).terms, places=view.places)
            for story, rating in self._rank()
        ]
        return [*lines, *self._feed.last_ended]

    def graph(self) -> tuple[GraphSnapshot, list[Post]]:
        """The entity graph, and the posts that its stories name."""
        stories = [story for story, _ in self._rank()[:MAX_STORIES]]
        samples = sample_posts(self._recent, self._window, self._profiles, stories)
        shown = [(story, self._views.last_made(story), samples.get(story.number, [])) for story in stories]
        return take_snapshot(
            self.time, self._settings, self._counts, self._weights, self._graph.dyndens, shown
        )

    def freeze(self) -> Callable[[], bytes]:
        """Copies the state, and returns a function that encodes it as `dump` does, in any thread."""
        return partial(container.encode, self._sections())

    @property
    def was_saved_under_other_rules(self) -> bool:
        return self._loaded_rules_version != version.RULES_VERSION

    def reconcile(self, published: Published, unpublished: Sequence[FeedEvent]) -> None:
        """Goes on from what readers know. `take_events` then gives what replaces the `unpublished` events."""
        self._ranked = None
        tables = self._clock, self._recent, self._graph, self._profiles, self._stories
        Reconciler(*tables, self._lifecycle, self._views, self._feed).reconcile(published, unpublished)
        # The published timelines may be older than the blocklist.
        self._removal.block_entities(self._blocklist.entities)
