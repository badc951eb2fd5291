"""What Hubbub's own processes need of a detector, beyond its public methods."""

from collections.abc import Callable, Container
from functools import partial

from hubbub.stories import checkpoint, snapshot
from hubbub.stories.detector import Detector
from hubbub.stories.feed import Changes
from hubbub.stories.lifecycle import OnTag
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

    def take_changes(self, among: Container[str] | None = None) -> Changes:
        """The stories that changed since they were last taken. With `among`, other live ones wait."""
        return self._feed.take_changes(among)

    def changed_ids(self) -> tuple[list[str], list[str]]:
        """The listed stories whose changes have not been taken, and the slight ones; the earliest first."""
        listed = {story.number for story, rating in self._rank() if rating.listed}
        return (
            [str(number) for number in self._feed.changed if number in listed],
            [str(number) for number in self._feed.changed if number not in listed],
        )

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
        return partial(checkpoint.seal, self._sections())
