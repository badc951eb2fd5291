"""The detector is a fold: only the sequence of calls that change it decides what it says."""

import gzip
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest

from hubbub.stories import Detector
from hubbub.stories.hosted import HostedDetector
from hubbub_schemas.controls import Blocklist, ThresholdChange
from hubbub_schemas.posts import Post
from hubbub_schemas.settings import DetectionSettings
from tests.support.stories import (
    CARD,
    COMET,
    FLOOD,
    HOUR,
    RECEIVED,
    chatter,
    items,
    mixed,
    news,
    ordinary,
    play,
)

TIGHT = {"max_entities": 1_000, "max_pairs": 2_000, "max_edges": 100, "max_subgraphs": 60, "max_stories": 10}


def script():
    """Posts and commands that reach every part of the state."""
    later = mixed(chatter(300, 30 * HOUR), news(FLOOD, start=30 * HOUR), news(COMET, start=30 * HOUR))
    steps = items([*ordinary(), *ordinary()[-20:], *later])
    commands = {
        1_400: lambda detector: detector.delete_post("Varnholm-2700-3"),
        1_450: lambda detector: detector.set_threshold(ThresholdChange(value=0.9)),
        1_500: lambda detector: detector.set_threshold(ThresholdChange(value=0.25)),
        1_550: lambda detector: detector.set_blocklist(
            Blocklist(authors=["author-of-Talmouth-2800-1"], entities=["Brisk"])
        ),
        1_600: lambda detector: detector.tick(200, RECEIVED),
    }
    for place, command in commands.items():
        steps.insert(place, command)
    return steps


def outcome(settings, between=lambda detector: detector, max_batch=10**6):
    detector, chance, steps, events = (
        HostedDetector(DetectionSettings(**settings)),
        random.Random(1),
        script(),
        [],
    )
    while steps:
        if callable(steps[0]):
            steps.pop(0)(detector)
        else:
            batch, size = [], chance.randint(1, max_batch)
            while steps and not callable(steps[0]) and len(batch) < size:
                batch.append(steps.pop(0))
            detector.add_posts(batch)
        events += detector.take_events()
        detector = between(detector)
    assert {"story.started", "story.updated", "story.ended", "threshold.changed"} <= {e.type for e in events}
    assert [event.seq for event in events] == list(range(1, len(events) + 1))
    readings = [*events, *detector.details(), *detector.ranking(), detector.status()]
    return [reading.model_dump_json() for reading in readings]


def read_everything(detector):
    detector.take_changed_stories(), detector.ranking(), detector.top(5), detector.graph(), detector.status()
    return detector


@pytest.mark.parametrize("settings", [{}, TIGHT], ids=["roomy", "tight"])
def test_batches_readings_and_restarts_change_nothing(settings):
    expected = outcome(settings)
    assert outcome(settings, max_batch=1) == expected
    assert outcome(settings, read_everything, max_batch=20) == expected
    assert outcome(settings, lambda detector: HostedDetector.load(detector.dump()), max_batch=80) == expected


def test_the_hash_seed_changes_nothing():
    code = f"import runpy; print(runpy.run_path({__file__!r})['outcome']({{}}))"
    seed = "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"
    environment = os.environ | {"PYTHONHASHSEED": seed}
    printed = subprocess.check_output(
        [sys.executable, "-c", code], cwd=Path(__file__).parents[3], env=environment, encoding="utf-8"
    )
    assert printed.strip() == str(outcome({}))


def test_a_real_stream_goes_on_from_a_checkpoint_as_if_unbroken(shared):
    with gzip.open(shared / "posts" / "headlines.jsonl.gz") as lines:
        posts = [Post.model_validate_json(line) for line in lines][:1_500]
    unbroken = play(posts[:1_000])
    unbroken.take_events()
    restored = HostedDetector.load(unbroken.dump())
    assert play(posts[1_000:], restored).take_events() == play(posts[1_000:], unbroken).take_events()


def test_the_posts_are_left_untouched():
    posts = [post.model_copy(deep=True) for post in ordinary()]
    play(posts).details()
    assert posts == list(ordinary())


def test_the_fields_that_a_subclass_adds_are_not_shown():
    class ReviewedPost(Post):
        reviewer: str = "desk"

    posts = news(FLOOD)
    assert play([ReviewedPost(**vars(post)) for post in posts]).details() == play(posts).details()


def overwrite(post):
    post.id, post.text, post.author = "overwritten", "Overwritten by the caller", "someone else"
    for link in post.links or ():
        link.title = "Overwritten by the caller"
    for value in vars(post).values():
        if isinstance(value, list):
            value[:] = [] if value else ["overwritten"]


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"tags": []},
        {"tags": ["Varnholm"]},
        {"entities": ["Varnholm", "Kestrel", "levee", "floodwater"]},
        {"links": [CARD]},
        {"media": [CARD["image"]]},
        {"other_ids": ["draft"]},
    ],
    ids=str,
)
def test_changing_a_post_once_it_is_added_changes_nothing(fields):
    def result(change):
        # The later posts are hours ahead, so the first of them are held. One of those is edited meanwhile.
        later = news(COMET, start=5 * HOUR, **fields)
        later.insert(1, later[0].model_copy(update={"edited_at": later[1].time}, deep=True))
        detector = Detector(DetectionSettings())
        for item in items([*news(FLOOD, **fields), *later]):
            detector.add_posts([item])
            change(item[0])
        assert detector.details()
        return detector.take_events(), detector.details(), detector.dump()

    assert result(overwrite) == result(lambda post: None)
