import json

from hubbub.stories.hosted import HostedDetector
from hubbub.text import Extractor
from hubbub_schemas.posts import Post
from hubbub_schemas.settings import DetectionSettings, ExtractionSettings
from hubbub_workers.backends.store import Document
from hubbub_workers.detector.fold import StreamState
from hubbub_workers.detector.publisher import StreamPublisher
from tests.support.posts import FLOOD, burst


def test_events_go_ahead_with_the_stories_that_they_start_and_the_rest_follows():
    detector = HostedDetector(DetectionSettings(), "news")
    publisher = StreamPublisher("news", StreamState(detector), 0)
    posts = [Post.model_validate(post) for post in burst(FLOOD, 31)]
    found = Extractor(ExtractionSettings()).extract(posts)
    arrivals = [(post, each, post.time.timestamp()) for post, each in zip(posts, found, strict=True)]

    def publish(added, *, whole):
        detector.add_posts(added)
        publisher.note_change(urgent=False)
        return publisher.collect(0, whole=whole)

    first = publish(arrivals[:30], whole=False)
    story = json.loads(first.events[0].value)["story"]["id"]
    assert json.loads(first.stories[story])["post_count"] == 30
    assert not first.documents
    assert not publish(arrivals[30:], whole=False).stories
    assert publisher.has_news(whole=True)

    whole = publish([], whole=True)
    assert json.loads(whole.stories[story])["post_count"] == 31
    assert set(whole.documents) == set(Document)
    assert not publisher.has_news(whole=True)
    publisher.metrics.withdraw()
