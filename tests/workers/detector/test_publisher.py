import json

import pytest

from hubbub.stories.hosted import HostedDetector
from hubbub.text import Extractor
from hubbub_schemas.posts import Post
from hubbub_schemas.settings import DetectionSettings, ExtractionSettings
from hubbub_workers.backends.store import Document
from hubbub_workers.detector.fold import StreamState
from hubbub_workers.detector.publisher import StreamPublisher
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from tests.support.posts import COMET, FLOOD, STRIKE, burst


def arrivals_of(fields):
    posts = [Post.model_validate(post) for post in fields]
    found = Extractor(ExtractionSettings()).extract(posts)
    return [(post, each, post.time.timestamp()) for post, each in zip(posts, found, strict=True)]


def test_events_go_ahead_with_the_stories_that_they_start_and_the_rest_follows():
    detector = HostedDetector(DetectionSettings(), "news")
    publisher = StreamPublisher("news", StreamState(detector), SYSTEM_CLOCK)
    arrivals = arrivals_of(burst(FLOOD, 31))

    def publish(added, *, full):
        detector.add_posts(added)
        publisher.note_change(urgent=False)
        return publisher.collect(0, full=full)

    first = publish(arrivals[:30], full=False)
    story = json.loads(first.events[0].value)["story"]["id"]
    assert json.loads(first.stories[story])["post_count"] == 30
    assert not first.documents
    assert not publish(arrivals[30:], full=False).stories
    assert publisher.has_changes(full=True)

    full = publish([], full=True)
    assert json.loads(full.stories[story])["post_count"] == 31
    assert set(full.documents) == set(Document)
    assert not publisher.has_changes(full=True)
    publisher.metrics.withdraw()


@pytest.mark.parametrize("then", ["its turn", "a command", "a restart"])
def test_unlisted_stories_that_wait_their_turn_are_published_in_the_end(monkeypatch, then):
    monkeypatch.setattr("hubbub_workers.detector.publisher.UNLISTED_AT_ONCE", 1)
    detector = HostedDetector(DetectionSettings(), "news")
    publisher = StreamPublisher("news", StreamState(detector), SYSTEM_CLOCK)
    addressed = [
        [post | {"text": f"@{subject[1]}_desk {post['text']}"} for post in burst(subject, 31)]
        for subject in (STRIKE, COMET)
    ]
    first, second, third = map(arrivals_of, [burst(FLOOD, 31), *addressed])

    def post_counts(added, *, urgent=False):
        detector.add_posts(added)
        publisher.note_change(urgent=urgent)
        stories = publisher.collect(0, full=True).stories
        return {id_: json.loads(story)["post_count"] for id_, story in stories.items()}

    assert post_counts(first[:30] + second[:30] + third[:30]) == {"1": 30, "2": 30, "3": 30}
    last = first[30:] + third[30:] + second[30:]
    if then == "a command":
        assert post_counts(last, urgent=True) == {"1": 31, "2": 31, "3": 31}
    else:
        assert post_counts(last) == {"1": 31, "3": 31}
        assert publisher.has_changes(full=True)
        if then == "a restart":
            detector = HostedDetector.load(detector.dump())
            publisher = StreamPublisher("news", StreamState(detector), SYSTEM_CLOCK)
        assert post_counts([])["2"] == 31
    publisher.metrics.withdraw()


def test_a_deletion_is_published_without_an_event():
    """A checkpoint can follow any publication, and does not hold the deletions that are still unpublished."""
    stream = StreamState(HostedDetector(DetectionSettings(), "news"))
    publisher = StreamPublisher("news", stream, SYSTEM_CLOCK)
    stream.delete("long-gone")
    publisher.note_change(urgent=False)
    assert publisher.has_changes(full=False)
    assert publisher.collect(0, full=False).deleted == ["long-gone"]
    assert not publisher.has_changes(full=False)
    publisher.metrics.withdraw()
