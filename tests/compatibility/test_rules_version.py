"""A change that alters the feed must raise `RULES_VERSION`, which every checkpoint names."""

import hashlib
from importlib import import_module

import pytest

from hubbub.stories import Detector, version
from hubbub_schemas.controls import Blocklist, ThresholdChange
from hubbub_schemas.settings import DetectionSettings
from loadtest.quality import STEPS
from tests.support.stories import HOUR, RECEIVED, items, many_stories

pytestmark = pytest.mark.compatibility

# The digest of each version of the rules. Add a line for a new version, and change no other.
FEED_DIGESTS = {
    1: "1bc75e68fae4787f",
    2: "32abce91d63aa2af",
    3: "f5002644ce251c08",
}


def feed_digest():
    (posts, words), detector = many_stories(), Detector(DetectionSettings())
    half = len(posts) // 2
    detector.add_posts(items(posts[:half]))
    detector.delete_post(detector.details()[0].posts[0].id)
    detector.set_blocklist(Blocklist(authors=["prolific"], entities=words[:2]))
    detector.set_threshold(ThresholdChange(value=0.28))
    detector.add_posts(items(posts[half:]))
    detector.tick(48 * HOUR, RECEIVED)
    events = detector.take_events()
    assert len({event.type for event in events}) == 5
    assert any(event.type == "story.started" and event.split_from for event in events)
    # No stream reaches every constant, so those are in the digest too.
    modules = [import_module(f"hubbub.stories.{step}.rules") for step in STEPS]
    constants = [value for module in modules for name, value in vars(module).items() if name.isupper()]
    parts = [*(event.model_dump_json() for event in events), *sorted(map(repr, constants))]
    return hashlib.sha256("".join(parts).encode()).hexdigest()[:16]


def test_the_feed_is_that_of_this_version_of_the_rules():
    digest = feed_digest()
    assert FEED_DIGESTS.get(version.RULES_VERSION) == digest, (
        f"The feed has changed. Raise RULES_VERSION, and add it to FEED_DIGESTS with {digest!r}."
    )
    assert list(FEED_DIGESTS) == list(range(1, version.RULES_VERSION + 1))


@pytest.mark.parametrize(("name", "value"), [("rules.MAX_SPLITS_TRIED", 1_000), ("samples.KEPT_SAMPLES", 3)])
def test_the_digest_notices_a_changed_constant_and_a_changed_feed(monkeypatch, name, value):
    monkeypatch.setattr(f"hubbub.stories.tracking.{name}", value)
    assert feed_digest() not in FEED_DIGESTS.values()
