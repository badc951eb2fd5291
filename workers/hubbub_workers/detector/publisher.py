"""Turns what has changed in a stream into a publication for the store."""

from collections.abc import Iterable

import cramjam
import orjson

from hubbub.stories.admission.references import authors_of
from hubbub.stories.presentation.corrections import Corrections
from hubbub.stories.presentation.feed import ChangedStories
from hubbub.stories.presentation.quotes import quoted_posts, without_quotes
from hubbub_schemas.changes import VERSION, CurrentList
from hubbub_schemas.feed import FeedEvent, StoryStarted, ThresholdChanged
from hubbub_schemas.posts import Post
from hubbub_schemas.published import Editorial, MergedStory, Ranking, StoredStatus
from hubbub_workers.backends.store import Document, Event, Publication
from hubbub_workers.detector.fold import StreamState
from hubbub_workers.detector.stream_metrics import StreamMetrics
from hubbub_workers.reader.stored_posts import NOTICE, encode_post, notices
from hubbub_workers.runtime.clock import Clock

MAX_GRAPH_AGE_SECONDS = 3.0
# Storing the graph may take this share of the time, so a large graph is stored less often than a small one.
GRAPH_TIME_SHARE = 0.01
# Most stories are unlisted. To keep a live stream's publications cheap, each takes only those that have
# waited longest: UNLISTED_AT_ONCE of them, or one in UNLISTED_TURNS if that is more.
UNLISTED_AT_ONCE, UNLISTED_TURNS = 40, 15
# Past this many, the publisher forgets which posts it has stored. It then writes the ones in use again, which
# keeps the store from evicting them.
MAX_REMEMBERED_POSTS = 20_000


class StreamPublisher:
    def __init__(self, name: str, stream: StreamState, clock: Clock) -> None:
        self._name, self._stream, self._clock = name, stream, clock
        self.events: list[FeedEvent] = []
        self.new_list: CurrentList | None = None
        """Set when the list changes in a way that a watch may care about, until it is in the changes log."""
        self._listed: list[object] = []  # What watches filter by, for each story of the last `new_list`.
        self._stored_posts: set[str] = set()
        self._corrections = Corrections()  # Those of the publication that is being made.
        self.is_rebuilding = self.store_is_rebuilding = False
        """Whether readers must be shown no posts yet, and whether the store now says so."""
        self._changed = self._graph_changed = self._is_urgent = True
        self._graph_due = 0.0
        self.metrics = StreamMetrics(name, stream.detector.status())

    def note_change(self, *, urgent: bool) -> None:
        """An operator who is waiting for a command must see its effect on every story, and on the graph."""
        self._changed = self._graph_changed = True
        if urgent:
            self._is_urgent, self._graph_due = True, 0.0
        self.events += self._stream.detector.take_events()

    @property
    def needs_full(self) -> bool:
        """True after an edit of a post, and at the end of a rebuild.

        A recovery publishes again from the stored position, which only a full publication advances. From an
        earlier position it would bring back the old text, or hide the posts again.
        """
        has_caught_up = self.store_is_rebuilding and not self.is_rebuilding
        return has_caught_up or bool(self._stream.detector.corrections.edited)

    def has_changes(self, *, full: bool) -> bool:
        """Events and deletions cannot wait for a full publication, since no checkpoint holds them."""
        is_due = bool(self.events or self._stream.detector.corrections) or self.needs_full
        return is_due or (full and (self._changed or self._graph_is_due))

    @property
    def _graph_is_due(self) -> bool:
        return self._graph_changed and self._clock.monotonic() >= self._graph_due

    def collect(self, lost_records: int, *, full: bool) -> Publication:
        """A partial publication has only deletions, events, and the stories that started or ended."""
        publication = Publication(self._name)
        if len(self._stored_posts) > MAX_REMEMBERED_POSTS:
            self._stored_posts.clear()
        events, self.events = self.events, []
        self._corrections = self._stream.detector.take_corrections()
        publication.events = [Event(event.seq, encode_event(event)) for event in events]
        for event in events:
            if not isinstance(event, ThresholdChanged):
                self._add_posts(quoted_posts(event.story), publication)
        started = {event.story.id for event in events if isinstance(event, StoryStarted)}
        if full and self._changed:
            self._add_changed_stories(started, publication)
            self._add_ranking(publication, lost_records)
        else:
            self._add_stories(self._stream.detector.take_changed_stories(started), publication)
        if full and self._graph_is_due:
            self._add_graph(publication)
        self._add_corrections(publication)
        return publication

    def _add_corrections(self, publication: Publication) -> None:
        """Call it last, since events and ended stories may hold a post's text from before a correction."""
        corrections = self._corrections
        publication.deleted = corrections.deleted
        self._stored_posts.difference_update(corrections.edited)
        self._add_posts(corrections.edited.values(), publication)
        if corrections or self.is_rebuilding or self.store_is_rebuilding:
            entries = notices(corrections, is_rebuilding=self.is_rebuilding)
            publication.posts |= entries
            self._stored_posts.update(entries)
        self.store_is_rebuilding = self.is_rebuilding

    def _add_changed_stories(self, started: set[str], publication: Publication) -> None:
        detector = self._stream.detector
        listed, unlisted = detector.changed_ids()
        take_turns = detector.is_live and not self._is_urgent
        share = max(UNLISTED_AT_ONCE, len(unlisted) // UNLISTED_TURNS) if take_turns else len(unlisted)
        self._add_stories(detector.take_changed_stories({*started, *listed, *unlisted[:share]}), publication)
        self._changed, self._is_urgent = share < len(unlisted), False

    def _add_stories(self, changes: ChangedStories, publication: Publication) -> None:
        for story in changes.stories:
            publication.stories[story.id] = orjson.dumps(without_quotes(story))
            self._add_posts(quoted_posts(story), publication)
        for merged, survivor in changes.merged.items():
            publication.stories[merged] = MergedStory(merged_into=survivor).model_dump_json().encode()

    def _add_ranking(self, publication: Publication, lost_records: int) -> None:
        detector = self._stream.detector
        status = StoredStatus(
            **dict(detector.status()),
            lost_records=lost_records,
            set_aside=self._stream.set_aside,
            editorial=Editorial(edits=dict(detector.edits), actions=self._stream.actions),
        )
        ranking = Ranking(time=status.time, seq=status.seq, stories=detector.ranking())
        publication.documents[Document.STATUS] = status.model_dump_json().encode()
        publication.documents[Document.RANKING] = ranking.model_dump_json().encode()
        self.metrics.report(status)
        if detector.changes.is_on:
            self._note_list(ranking)

    def _note_list(self, ranking: Ranking) -> None:
        lines = [line for line in ranking.stories if line.listed and line.state == "active"]
        listed: list[object] = [(line.id, line.terms, line.category, line.places) for line in lines]
        if listed != self._listed:
            detector, self._listed = self._stream.detector, listed
            self.new_list = CurrentList(
                hubbub=VERSION,
                stream=self._name,
                origin=detector.changes.state.origin,
                time=detector.time or 0,
                published_at=self._clock.time(),
                listed=lines,
            )

    def _add_graph(self, publication: Publication) -> None:
        started, cpu_started = self._clock.monotonic(), self._clock.cpu()
        graph, posts = self._stream.detector.graph()
        packed = cramjam.zstd.compress(graph.model_dump_json().encode(), level=1)
        publication.documents[Document.GRAPH] = bytes(packed)
        self._add_posts(posts, publication)
        cost = self._clock.cpu() - cpu_started
        self._graph_changed = False
        self._graph_due = started + min(cost / GRAPH_TIME_SHARE, MAX_GRAPH_AGE_SECONDS)

    def _add_posts(self, posts: Iterable[Post], publication: Publication) -> None:
        detector, withdrawn = self._stream.detector, self._corrections.authors.keys()
        for post in posts:
            if post.id in self._stored_posts or post.id.startswith(NOTICE):
                continue
            # An old post of an author who has just been withdrawn is left out. A recent one is safe to store:
            # either it came after the withdrawal, or this publication also deletes it.
            if not withdrawn or withdrawn.isdisjoint(authors_of(vars(post))) or detector.is_recent(post.id):
                self._stored_posts.add(post.id)
                publication.posts[post.id] = encode_post(post, detector.withdrawn_authors)


def encode_event(event: FeedEvent) -> bytes:
    fields = event.model_dump(mode="json", exclude={"story"})
    if not isinstance(event, ThresholdChanged):
        fields["story"] = without_quotes(event.story)
    return orjson.dumps(fields)
