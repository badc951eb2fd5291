"""What readers of the store ask for all the time, kept in memory."""

import sqlite3
from collections import Counter
from collections.abc import Sequence

from hubbub_workers.backends.store import FeedSpan, Publication, stream_epoch


class Latest:
    """Changed only by the writing thread, once the file has the change."""

    def __init__(self, db: sqlite3.Connection) -> None:
        [(self._epoch,)] = db.execute("SELECT value FROM epoch")
        self.documents: dict[tuple[str, str], bytes] = {
            (stream, name): value for stream, name, value in db.execute("SELECT * FROM documents")
        }
        self.positions: dict[int, int] = dict(
            db.execute("SELECT partition, position FROM partitions WHERE position IS NOT NULL")
        )
        self.tokens: dict[str, bytes] = dict(db.execute("SELECT id, value FROM tokens"))
        self.deleted: dict[str, int] = dict(db.execute("SELECT stream, time FROM deleted_streams"))
        self.revisions: Counter[str] = Counter()
        spans = db.execute("SELECT stream, min(seq), max(seq) FROM events GROUP BY stream")
        self._spans = {stream: (first, last) for stream, first, last in spans}

    def feed_span(self, stream: str) -> FeedSpan:
        return FeedSpan(stream_epoch(self._epoch, self.deleted.get(stream)), *self._spans.get(stream, (1, 0)))

    def delete_stream(self, stream: str, time: int) -> None:
        self._spans.pop(stream, None)
        self.documents = {key: value for key, value in self.documents.items() if key[0] != stream}
        self.deleted[stream] = time
        self.revisions[stream] += 1

    def follow(self, partition: int, position: int, publications: Sequence[Publication], cap: int) -> None:
        """Applies publications. The position changes last, so whoever sees it also sees the rest."""
        for publication in publications:
            stream, span = publication.stream, self.feed_span(publication.stream)
            if publication.events:
                last = max(span.last, publication.events[-1].seq)
                self._spans[stream] = max(span.first, last - cap + 1), last
            self.documents.update({(stream, name): value for name, value in publication.documents.items()})
            if publication.documents or publication.deleted:
                self.revisions[stream] += 1
        self.positions[partition] = position
