"""What Hubbub's own processes need of a detector, beyond its public methods."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from functools import partial

from hubbub.stories import version
from hubbub.stories.checkpoint import container
from hubbub.stories.detector import Detector
from hubbub.stories.presentation.changes import ChangeLog
from hubbub.stories.presentation.corrections import Corrections
from hubbub.stories.presentation.feed import ChangedStories
from hubbub.stories.presentation.graph_snapshot import MAX_STORIES, take_snapshot
from hubbub.stories.presentation.quotes import quoted_posts
from hubbub.stories.presentation.reconcile import Published, Reconciler
from hubbub.stories.presentation.spread_samples import sample_posts
from hubbub.stories.ranking.order import Rated
from hubbub.stories.tracking.lifecycle import OnTag
from hubbub.stories.tracking.story import LiveStory, as_datetime
from hubbub_schemas.changes import LIST_SECONDS
from hubbub_schemas.controls import Blocklist
from hubbub_schemas.editing import StoryEdit, StoryEdits
from hubbub_schemas.extraction import Extraction
from hubbub_schemas.feed import FeedEvent
from hubbub_schemas.posts import DEFAULT_STREAM, Post
from hubbub_schemas.settings import DetectionSettings
from hubbub_schemas.state import GraphSnapshot
from hubbub_schemas.stories import RankedStory, StoryDetail


class HostedDetector(Detector):
    """Also keeps the stories that end or merge, until `take_changed_stories` is called.

    `ranking` and `graph` use the words that each story had when it was last read, which is cheap. So a story
    has its current words in them only once its changes have been taken.
    """

    def __init__(
        self, settings: DetectionSettings, stream: str = DEFAULT_STREAM, *, on_tag: OnTag | None = None
    ) -> None:
        super().__init__(settings, stream, on_tag=on_tag)
        self._feed.keeps_closed_stories = self._withdrawals.keeps_corrections = True
        self.on_list: Callable[[list[Rated]], None] | None = None
        """Gets the list once in every two minutes in which stream time moves."""

    @property
    def changes(self) -> ChangeLog:
        return self._changes

    def add_posts(self, items: Iterable[tuple[Post, Extraction, float]]) -> None:
        super().add_posts(self._with_periodic_lists(items))

    def tick(self, elapsed: float, now: float) -> None:
        if self._changes.begin_list_if_due(self._clock.now, min(self._clock.now + elapsed, now)):
            self._take_list()
        super().tick(elapsed, now)

    def _with_periodic_lists(
        self, items: Iterable[tuple[Post, Extraction, float]]
    ) -> Iterator[tuple[Post, Extraction, float]]:
        """Yields the items unchanged. Lists are taken between them, so batch sizes make no difference."""
        clock, changes, interval_end = self._clock, self._changes, None
        for item in items:
            post, _, received = item
            # A post that is dated within the current interval cannot make a list due.
            if interval_end and (posted := post.time) and posted < interval_end:
                yield item
                continue
            if not changes.state.origin:
                changes.begin(
                    (post.id, received, version.RULES_VERSION, self._settings),
                    sorted(self._recent.tombstones),
                )
            time = min(post.time.timestamp(), received) if post.time else received
            if changes.begin_list_if_due(clock.now, time):
                self._take_list()
            if post.time and clock.is_settled:  # Until it has settled, stream time may move back.
                interval_end = as_datetime((clock.now // LIST_SECONDS + 1) * LIST_SECONDS)
            yield item

    def _take_list(self) -> None:
        if self.time is not None and (self._changes.is_on or self.on_list):
            listed = self._ranker.listed()
            self._changes.add_list(self.time, listed)
            if self.on_list:
                self.on_list(listed)

    @property
    def blocklist(self) -> Blocklist:
        return self._blocklist

    @property
    def edits(self) -> Mapping[str, StoryEdits]:
        """Editors' decisions, by story id. Their titles are put into stories only by the store's readers."""
        return self._edits.by_id

    def edit_story(self, story_id: str, edit: StoryEdit) -> None:
        """It also takes the id of a story that has ended."""
        self._ranked = None
        stories = self._stories_by_id()
        self._edits.apply(story_id, edit, stories)
        if story_id in stories:
            self._feed.updated(stories[story_id])

    def merge_stories(self, story_id: str, into: str) -> None:
        """Does nothing unless the ids name two different open stories."""
        self._ranked = None
        stories = self._stories_by_id()
        if story_id != into and {story_id, into} <= stories.keys():
            self._lifecycle.merge(stories[story_id], stories[into], by_editor=True)
            self._feed.updated(stories[into])
            self._lifecycle.review_marked()

    def _stories_by_id(self) -> dict[str, LiveStory]:
        return {story.id: story for story in self._stories.values()}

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
        self._take_list()

    def take_changed_stories(self, among: Container[str] | None = None) -> ChangedStories:
        """The stories that changed since they were last taken. Open ones not `among` these stay marked."""
        return self._feed.take_changed_stories(among)

    @property
    def corrections(self) -> Corrections:
        """The deletions and edits since `take_corrections`."""
        return self._withdrawals.corrections

    def take_corrections(self) -> Corrections:
        taken, self._withdrawals.corrections = self.corrections, Corrections()
        return taken

    @property
    def withdrawn_authors(self) -> int:
        """How many withdrawals of an author there have been."""
        return self._admission.totals.withdrawn_authors

    def is_recent(self, post_id: str) -> bool:
        return post_id in self._recent.ids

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
        return [self._with_edits(line) for line in (*lines, *self._feed.last_ended)]

    def _with_edits(self, line: RankedStory) -> RankedStory:
        edits = self._edits.of(line.id)
        if not edits.title and edits.hidden == line.hidden:
            return line
        terms = f"{line.terms} {edits.title.lower()}" if edits.title else line.terms
        return line.model_copy(update={"terms": terms, "hidden": edits.hidden})

    def graph(self) -> tuple[GraphSnapshot, list[Post]]:
        """The entity graph, and the posts that its stories name."""
        stories = [story for story, rating in self._rank() if not rating.hidden][:MAX_STORIES]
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

    @property
    def highest_id(self) -> int:
        return self._lifecycle.last_number

    def restate(self, series: int, ended: Iterable[StoryDetail], merged: Mapping[str, str]) -> None:
        """Starts a new series of changes with all that it knows, and with the closed stories of the store."""
        changes, recent = self._changes, self._recent
        changes.start_series(series)
        for post_id in sorted(recent.tombstones):
            changes.withdraw(post_id)
        for story in [*ended, *self.details()]:
            changes.add_story(story)
            for post in quoted_posts(story):
                changes.add_post(post)
                changes.assign(post.id, story.id)
        for story_id, into in merged.items():
            changes.merge(story_id, into)
        for serial in range(self._window.start, self._window.end):
            if recent.has_text(serial):
                changes.add_post(recent.read(serial)[0])
            entry = recent.references.of.get(serial)
            owner = self._stories.get(self._profiles.story_of(serial))
            if owner and not (entry and entry.noindex):
                changes.assign(recent.ids[serial], owner.id)
        self._take_list()
