import pytest

from hubbub.snapshots.dense import dense_subgraphs
from hubbub.stories.hosted import HostedDetector
from hubbub_schemas.controls import ThresholdChange
from hubbub_schemas.settings import DetectionSettings
from tests.support.stories import (
    COMET,
    FLOOD,
    HOUR,
    NEWS,
    RECEIVED,
    about,
    chatter,
    mixed,
    names,
    news,
    ordinary,
    play,
)

INQUEST = "Halloran inquest Varnholm floodwater coroner verdict negligence testimony"


def of_type(events, kind):
    return [event for event in events if event.type == kind]


def test_each_subject_is_one_story_and_chatter_is_none():
    tags = {}
    detector = play(ordinary(), HostedDetector(DetectionSettings(), on_tag=tags.__setitem__))
    assert len(detector.details()) == 3
    for subject in NEWS:
        story = about(detector.top(10), subject)
        members = [post_id for post_id, story_id in tags.items() if story_id == story.id]
        assert all(post_id.startswith(subject.split()[0]) for post_id in members)
        assert story.post_count == story.author_count == len(members) == 40
        assert sum(about(detector.details(), subject).volume.counts) == 40


def test_a_story_starts_early_and_from_a_dense_subgraph():
    detector, posts = HostedDetector(DetectionSettings()), iter(news(FLOOD))
    while not (events := detector.take_events()):
        play([next(posts)], detector)
    [started] = events
    dense = [set(subgraph.entities) for subgraph in dense_subgraphs(detector.graph()[0])]
    assert started.story.post_count <= 8
    assert set(started.story.subgraphs[0].entities) in dense


@pytest.mark.parametrize("measure", ["burst", "correlation", "llr", "count"])
@pytest.mark.parametrize(("density", "threshold"), [("avg_weight", 0.3), ("avg_degree", 0.4)])
def test_every_measure_finds_the_stories(measure, density, threshold):
    top = play(ordinary(), measure=measure, density=density, threshold=threshold).top(10)
    assert all(about(top, subject) for subject in NEWS)


def test_a_story_fades_comes_back_under_its_id_and_ends():
    detector = play(news(FLOOD))
    [story] = detector.details()
    detector.tick(12 * HOUR, RECEIVED)
    assert [(each.id, each.state) for each in detector.details()] == [(story.id, "fading")]
    play(news(FLOOD, start=13 * HOUR), detector)
    assert [(each.id, each.state, each.post_count) for each in detector.details()] == [
        (story.id, "active", 80)
    ]
    detector.tick(25 * HOUR, RECEIVED)
    [ended] = detector.take_changed_stories().stories
    assert (ended.id, ended.state, detector.details()) == (story.id, "ended", [])
    assert [step.type for step in ended.timeline] == ["started", "faded", "revived", "ended"]
    assert detector.take_events()[-1].type == "story.ended"


def test_a_raised_threshold_fades_stories_and_a_lowered_one_brings_them_back():
    detector = play(ordinary())
    before = {story.id for story in detector.top(10)}
    detector.set_threshold(ThresholdChange(value=5))
    assert detector.top(10) == []
    detector.set_threshold(ThresholdChange(value=0.3))
    assert {story.id for story in detector.top(10)} == before


def test_stories_that_converge_merge_into_the_older():
    both = " ".join(word for pair in zip(FLOOD.split(), COMET.split(), strict=True) for word in pair)
    detector = play(news(FLOOD, 15) + news(COMET, 15, start=600))
    older, younger = about(detector.details(), FLOOD), about(detector.details(), COMET)
    play(news(both, 60, start=1_200), detector)
    [story] = detector.details()
    assert (story.id, story.post_count) == (older.id, 90)
    assert detector.take_changed_stories().merged[younger.id] == older.id
    assert (younger.id, older.id) in [
        (e.story.id, e.into) for e in of_type(detector.take_events(), "story.merged")
    ]
    assert ("absorbed", younger.id) in [(step.type, step.story) for step in story.timeline]


def test_a_new_turn_splits_off_with_its_history_in_the_feed():
    turn = news(INQUEST, start=3 * HOUR, tail=" at Varnholm after floodwater")
    detector = play(mixed(chatter(2_000, span=3.2 * HOUR), news(FLOOD, 200, span=3 * HOUR), turn))
    parent, child = of_type(detector.take_events(), "story.started")
    assert (parent.split_from, child.split_from) == (None, parent.story.id)
    stories = {story.id: story for story in detector.details()}
    assert "Halloran" in names(stories[child.story.id]) - names(stories[parent.story.id])
    assert ("split_off", child.story.id) in [(s.type, s.story) for s in stories[parent.story.id].timeline]
    assert stories[child.story.id].post_count >= 35


def test_updates_are_throttled():
    events = play(news(FLOOD, 1_000, span=300)).take_events()
    assert 2 <= len(of_type(events, "story.updated")) <= 15


def test_new_settings_take_effect_and_keep_the_stories():
    detector = play(ordinary())
    before = {story.id for story in detector.top(10)}
    detector.configure(DetectionSettings(max_size=3, measure="correlation"))
    assert {story.id for story in detector.top(10)} == before
    assert max(len(subgraph.entities) for subgraph in dense_subgraphs(detector.graph()[0])) == 3
