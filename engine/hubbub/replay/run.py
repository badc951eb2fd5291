"""Feeds a stream's items, in time order, through the extractor and each stream's detector."""

from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from functools import partial
from itertools import repeat

from hubbub.replay.results import Results
from hubbub.stories.hosted import HostedDetector
from hubbub.text import Extractor
from hubbub_schemas.posts import Deletion, Item, Post, Rejection
from hubbub_schemas.replay import ReplaySummary
from hubbub_schemas.settings import DetectionSettings

BATCH_POSTS = 2_000
TOP_STORIES = 20
MAX_REJECTIONS_KEPT = 100


class _StreamReplay:
    def __init__(
        self,
        name: str,
        extractor: Extractor,
        settings: DetectionSettings,
        every: float,
        results: Results,
        now: datetime,
    ) -> None:
        self._name, self._extractor, self._every, self._results = name, extractor, every, results
        self.detector = HostedDetector(settings, name, on_tag=partial(results.tags.assign, name))
        self.detector.on_list = partial(results.recap.add_list, name)
        self._started = now
        self._batch: list[Post] = []
        self._deletions: list[tuple[int, str]] = []  # Each with how many posts of the batch came before it.
        self._interval_end: datetime | None = None

    def add(self, post: Post, posted: datetime) -> None:
        if self._interval_end is None or self._interval_end <= posted <= self._started:
            self._close_interval(self._interval_end)
            intervals = min(posted, self._started).timestamp() // self._every
            self._interval_end = datetime.fromtimestamp((intervals + 1) * self._every, UTC)
        self._batch.append(post)
        if len(self._batch) >= BATCH_POSTS:
            self._apply()

    def delete(self, deletion: Deletion) -> None:
        if deletion.scope == "post":
            self._deletions.append((len(self._batch), deletion.id))
            if len(self._deletions) >= BATCH_POSTS:
                self._add_batch()
        else:
            self._apply()
            self._results.quoted[self._name].withdraw_author(deletion.id)
            self.detector.delete_author(deletion.id)

    def finish(self) -> None:
        self._add_batch()
        self.detector.end_of_input()
        self._apply()
        if self.detector.time is not None:
            self._close_interval(datetime.fromtimestamp(self.detector.time, UTC))
        for story in self.detector.details():
            self._results.add_last_state(self._name, story)

    def _close_interval(self, end: datetime | None) -> None:
        if end is not None:
            self._apply()
            self._results.add_top(self._name, end, self.detector.top(TOP_STORIES))

    def _add_batch(self) -> None:
        """Gives the detector the waiting posts and deletions, in the order in which they came."""
        posts, deletions, self._batch, self._deletions = self._batch, self._deletions, [], []
        items = list(zip(posts, self._extractor.extract(posts), repeat(self._started.timestamp())))
        start = 0
        for end, post_id in deletions:
            self.detector.add_posts(items[start:end])
            self.detector.delete_post(post_id)
            start = end
        self.detector.add_posts(items[start:])

    def _apply(self) -> None:
        """Adds the batch, and moves what the detector has made of it into the results."""
        self._add_batch()
        self._results.quoted[self._name].add_corrections(self.detector.take_corrections())
        self._results.add_events(self.detector.take_events())
        for story in self.detector.take_changed_stories(among=()).stories:
            self._results.add_last_state(self._name, story)


class Replay:
    """Every post counts as received at `now`."""

    def __init__(
        self,
        extractor: Extractor,
        settings: DetectionSettings,
        every: float,
        max_streams: int,
        results: Results,
        now: datetime,
    ) -> None:
        self._new_stream = partial(
            _StreamReplay, extractor=extractor, settings=settings, every=every, results=results, now=now
        )
        self._max_streams, self._results = max_streams, results
        self._streams: dict[str, _StreamReplay] = {}

    def run(self, items: Iterable[Item], summary: ReplaySummary, report: Callable[[int], None]) -> None:
        """Fills in `summary`, and now and then tells `report` how many items are done."""
        first = last = None
        for index, item in enumerate(items):
            if type(item) is not Post and isinstance(item, Rejection):  # A failing `isinstance` is slow.
                _reject(item, summary)
            elif (stream := self._streams.get(item.stream) or self._open(item.stream)) is None:
                reason = f"its stream would pass the limit of {self._max_streams}; raise --max-streams"
                _reject(Rejection(index=index, place=f"post {item.id}", reason=reason), summary)
            elif not isinstance(item, Post):
                stream.delete(item)
                summary.deletions += 1
            elif posted := item.time:
                first, last = first or posted, posted
                stream.add(item, posted)
            if not index % BATCH_POSTS:
                report(index)
        summary.first_post_at, summary.last_post_at = first, last
        self._finish(summary)

    def _open(self, name: str) -> _StreamReplay | None:
        if len(self._streams) < self._max_streams:
            self._streams[name] = self._new_stream(name)
        return self._streams.get(name)

    def _finish(self, summary: ReplaySummary) -> None:
        for stream in self._streams.values():
            stream.finish()
        statuses = [stream.detector.status() for stream in self._streams.values()]
        summary.streams = list(self._streams)
        summary.stories = len(self._results.recap)
        summary.posts = sum(status.posts for status in statuses)
        summary.duplicates = sum(status.duplicates for status in statuses)
        summary.late = sum(status.late for status in statuses)
        summary.events = sum(status.seq for status in statuses)
        if not summary.posts:
            summary.why_no_stories = "There were no posts. `hubbub read FILE` shows how a file is understood."
        elif not summary.stories:
            summary.why_no_stories = max(statuses, key=lambda status: status.posts).why_no_stories


def _reject(rejection: Rejection, summary: ReplaySummary) -> None:
    summary.rejected += 1
    if len(summary.rejections) < MAX_REJECTIONS_KEPT:
        summary.rejections.append(rejection)
