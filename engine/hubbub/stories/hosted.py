"""What Hubbub's own processes need of a detector, beyond its public methods."""

from collections.abc import Callable, Container, Sequence
from functools import partial

from hubbub.stories import rules, snapshot
from hubbub.stories.checkpoint import container
from hubbub.stories.detector import Detector
from hubbub.stories.feed import Changes
from hubbub.stories.lifecycle import OnTag
from hubbub.stories.reconcile import Published, reconcile
from hubbub_schemas.feed import FeedEvent
from hubbub_schemas.posts import DEFAULT_STREAM, Post
from hubbub_schemas.settings import DetectionSettings
from hubbub_schemas.state import GraphSnapshot
from hubbub_schemas.stories import RankedStory


class HostedDetector(Detector):
    """Also keeps the stories that end or merge, until `take_changes` is called."""

    def __init__(
        self, settings: DetectionSettings, stream: str = DEFAULT_STREAM, *, on_tag: OnTag | None = None
    ) -> None:
        super().__init__(settings, stream, on_tag=on_tag)
        self._feed.keeps_changes = True

    @property
    def is_live(self) -> bool:
        """Whether the last posts were received soon after they were written."""
        return self._world.clock.is_live

    @property
    def was_saved_under_other_rules(self) -> bool:
        return self._loaded_rules_version != rules.RULES_VERSION

    def reconcile(self, published: Published, unpublished: Sequence[FeedEvent]) -> None:
        """Goes on from what readers know. `take_events` then gives what replaces the `unpublished` events."""
        self._ranked = None
        reconcile(self._world, self._portraits, self._lifecycle, self._feed, published, unpublished)

    def take_changes(self, among: Container[str] | None = None) -> Changes:
        """The stories that changed since they were last taken. With `among`, other live ones wait."""
        return self._feed.take_changes(among)

    def changed_ids(self) -> tuple[list[str], list[str]]:
        """The listed stories whose changes have not been taken, and the slight ones; the earliest first."""
        listed = {story.id for story, rating in self._rank() if rating.listed}
        changed = [self._world.stories[number].id for number in self._feed.changed]
        return [id_ for id_ in changed if id_ in listed], [id_ for id_ in changed if id_ not in listed]

    def ranking(self, *, redraw: bool = True) -> list[RankedStory]:
        """Active stories, best first; then fading ones; then those that ended last.

        Without `redraw`, a story whose changes have not been taken may have its earlier words.
        """
        portrait_of = self._portraits.of if redraw else self._portraits.last
        return [
            RankedStory(**rating._asdict(), terms=portrait_of(story).terms) for story, rating in self._rank()
        ] + list(self._feed.ended)

    def graph(self, *, redraw: bool = True) -> tuple[GraphSnapshot, list[Post]]:
        """The entity graph, and the posts that its stories name."""
        portrait_of = self._portraits.of if redraw else self._portraits.last
        return snapshot.take(self._world, portrait_of, [story for story, _ in self._rank()])

    def freeze(self) -> Callable[[], bytes]:
        """Copies the state. The result finishes what `dump` would give now, in any thread."""
        return partial(container.encode, self._sections())
