"""Shows a stream's status as metrics, for as long as this detector owns it."""

from typing import get_args

from prometheus_client import Gauge

from hubbub_schemas.state import DetectorStatus
from hubbub_schemas.stories import StoryState
from hubbub_workers.runtime import metrics


class StreamMetrics:
    def __init__(self, stream: str, status: DetectorStatus) -> None:
        self._stream, self._last = stream, status
        self._shown: set[tuple[Gauge, tuple[str, ...]]] = set()

    def report(self, status: DetectorStatus) -> None:
        last, self._last = self._last, status
        metrics.POSTS_APPLIED.labels(self._stream).inc(status.posts - last.posts)
        metrics.POSTS_DUPLICATE.labels(self._stream).inc(status.duplicates - last.duplicates)
        metrics.POSTS_LATE.labels(self._stream).inc(status.late - last.late)
        metrics.EDGE_UPDATES.labels(self._stream).inc(max(0, status.edge_updates - last.edge_updates))
        metrics.FEED_EVENTS.labels(self._stream).inc(max(0, status.seq - last.seq))
        threshold = status.threshold
        self._show(metrics.ENTITIES, status.entities)
        self._show(metrics.EDGES, status.edges)
        self._show(metrics.SUBGRAPHS, threshold.subgraphs)
        self._show(metrics.THRESHOLD, threshold.value)
        self._show(metrics.OVERLOADED, not threshold.auto and threshold.value > threshold.requested)
        for state in get_args(StoryState):
            self._show(metrics.STORIES, status.stories.get(state, 0), state)
        for name, table in status.tables.items():
            self._show(metrics.TABLE_SIZE, table.size, name)
            self._show(metrics.TABLE_CAP, table.cap, name)

    def withdraw(self) -> None:
        """Removes the stream's gauges, which would otherwise be added to those of its next owner."""
        for gauge, labels in list(self._shown):
            gauge.remove(self._stream, *labels)

    def _show(self, gauge: Gauge, value: float, *labels: str) -> None:
        gauge.labels(self._stream, *labels).set(value)
        self._shown.add((gauge, labels))
