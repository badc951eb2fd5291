"""A steady flow of posts into a cluster, and a client on each stream's feed, for faults to happen under."""

import json
import random
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import httpx
from websockets.exceptions import WebSocketException

from hubbub_schemas.records import decode_detector_record
from hubbub_schemas.settings import DetectionSettings
from hubbub_workers.backends.log import Topic, partition_of
from hubbub_workers.detector.fold import PartitionState
from tests.support.cluster import PARTITIONS
from tests.support.processes import eventually

PAUSE_SECONDS = 0.25
POSTS_PER_STORY = 8


def burst(rng):
    """Posts by different authors that share four invented words, which is enough to start a story."""

    def word():
        return "".join(rng.choice("bdfgkmpvz") + rng.choice("aeiou") for _ in range(4))

    subject = " ".join(word() for _ in range(4))
    return [
        {"id": word() + word(), "author": word(), "text": f"{subject} {word()}"}
        for _ in range(POSTS_PER_STORY)
    ]


def bursts(stream):
    rng = random.Random(stream)
    while True:
        yield burst(rng)


class Flow:
    """Behaves as the docs ask of clients: it sends a refused request again, and resumes a feed by `seq`."""

    def __init__(self, cluster, streams, batches=bursts):
        """`batches` yields the posts of a stream, one request's at a time."""
        self.cluster, self.streams = cluster, streams
        self._batches = {stream: batches(stream) for stream in streams}
        self.api = cluster.api
        self.accepted, self.sent_again = Counter(), Counter()
        self.refusals = []
        self.received = {stream: [] for stream in streams}
        self._sent_enough, self._heard_enough = threading.Event(), threading.Event()
        self._threads = ThreadPoolExecutor(1 + len(streams))

    def __enter__(self):
        self._sender = self._threads.submit(self._send)
        self._tasks = [self._sender, *(self._threads.submit(self._listen, each) for each in self.streams)]
        return self

    def __exit__(self, *_):
        self._sent_enough.set()
        self._heard_enough.set()
        self._threads.shutdown()

    def goes_on(self):
        """Waits until posts accepted from now on have been applied, and every feed has moved."""
        accepted, heard = self.accepted.copy(), {name: len(got) for name, got in self.received.items()}
        for stream in self.streams:
            self._until(lambda s=stream: (self._status(s) or {}).get("posts", 0) > accepted[s])
            self._until(lambda s=stream: len(self.received[s]) > heard[s])

    def finish(self):
        """Stops sending, and returns each stream's status once all that was accepted is applied."""
        self._sent_enough.set()
        self._sender.result(90)

        def settled(stream):
            status = self._status(stream)
            return (
                status and status["posts"] >= self.accepted[stream] and not status["lag_records"] and status
            )

        statuses = {stream: self._until(lambda s=stream: settled(s)) for stream in self.streams}
        for stream, status in statuses.items():
            assert status["posts"] == self.accepted[stream]
            # Redelivery inside the cluster is stopped by offsets, before ids are even looked at.
            assert status["duplicates"] <= self.sent_again[stream]
        return statuses

    def verify(self, *, new_epoch=False):
        """Every accepted post counted once, and each feed just what one undisturbed detector would make."""
        self.goes_on()
        for stream, status in self.finish().items():
            last = status["seq"]
            self._until(lambda s=stream, last=last: self.received[s][-1]["seq"] >= last)
            heard = self.received[stream].copy()
            expected, seq = fold(self.cluster, stream), 0
            for event in heard:
                if event["type"] == "snapshot":
                    assert new_epoch, "the feed was broken off"
                    assert event["epoch"] == status["epoch"]
                else:
                    got, wanted = without_posts(event), without_posts(expected[seq])
                    assert got == wanted, f"heard {got}\nnot {wanted}"
                seq = event["seq"]

    def _until(self, check):
        def holds():
            for task in self._tasks:
                if task.done():
                    task.result()
            return check()

        return eventually(holds)

    def _status(self, stream):
        with suppress(httpx.TransportError):
            response = self.api.http.get("/v1/status", params={"stream": stream})
            return response.json() if response.status_code == 200 else None

    def _send(self):
        while not self._sent_enough.wait(PAUSE_SECONDS):
            posts = [post | {"stream": name} for name, each in self._batches.items() for post in next(each)]
            counts = Counter(post["stream"] for post in posts)
            while not self._is_accepted(posts):
                self.sent_again += counts
                if self._heard_enough.wait(PAUSE_SECONDS):
                    return
            self.accepted += counts

    def _is_accepted(self, posts):
        try:
            response = self.api.http.post("/v1/posts", json=posts)
        except httpx.TransportError:
            return False
        if response.status_code == 202:
            assert response.json()["accepted"] == len(posts)
            return True
        assert response.status_code == 503, response.text
        assert int(response.headers["Retry-After"]) > 0
        self.refusals.append(response.json()["message"])
        return False

    def _listen(self, stream):
        received = self.received[stream]
        while not self._heard_enough.wait(PAUSE_SECONDS):
            after = received[-1]["seq"] if received else 0
            with (
                suppress(OSError, WebSocketException),
                self.api.feed(f"stream={stream}&after={after}") as feed,
            ):
                while not self._heard_enough.is_set():
                    with suppress(TimeoutError):
                        received.append(json.loads(feed.recv(PAUSE_SECONDS)))


def records_of(cluster, stream):
    held = cluster.records(Topic.UPDATES, partition_of(stream, PARTITIONS))
    records = (decode_detector_record(record.value) for record in held)
    return [record for record in records if getattr(record, "stream", None) == stream]


def fold(cluster, stream):
    """The events that follow from a stream's records in the log."""
    state = PartitionState(DetectionSettings())
    for record in records_of(cluster, stream):
        state.apply(record)
    return [event.model_dump(mode="json") for event in state.stream(stream).detector.take_events()]


def without_posts(event):
    """Posts are joined to an event when it is read, and are no part of it."""
    return event | {"story": event["story"] | {"posts": []}} if "story" in event else event
