"""Caps, overload, and long stretches of time."""

import math
import random

import orjson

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
    invented_word,
    items,
    mixed,
    news,
    ordinary,
    play,
    post,
)

DAY = 24 * HOUR


def novel_subject(chance, words=8):
    return " ".join(invented_word(chance) for _ in range(words))


def reasons(detector):
    return [event.reason for event in detector.take_events() if event.type == "threshold.changed"]


def assert_within_caps(detector):
    assert all(table.size <= table.cap for table in detector.status().tables.values()), (
        detector.status().tables
    )


def test_ever_new_words_level_off_and_stories_are_still_found(monkeypatch):
    monkeypatch.setattr("hubbub.stories.admission.recent.MAX_POSTS", 500)
    monkeypatch.setattr("hubbub.stories.admission.recent.MAX_TEXTS", 200)
    monkeypatch.setattr("hubbub.stories.presentation.feed.MAX_ENDED", 5)
    settings = DetectionSettings(max_entities=1_000, max_pairs=2_000, max_edges=200, max_stories=10)
    detector, chance, sizes = HostedDetector(settings), random.Random(0), []
    for start in range(0, 40 * 600, 600):
        subject = novel_subject(chance)
        noise = [post(f"{start}-{n}", start + 6 * n, novel_subject(chance, 5)) for n in range(100)]
        play(mixed(noise, news(subject, 20, start)), detector)
        assert about(detector.top(10), subject)
        assert_within_caps(detector)
        sizes.append(len(detector.dump()))
    assert max(sizes[30:]) < 1.1 * max(sizes[20:30])


def test_a_flood_of_cliques_raises_the_threshold_until_it_has_passed():
    chance, flood = random.Random(0), []
    for clique in range(3):
        members = novel_subject(chance, 60).split()
        flood += [
            post(f"{clique}-{n}", 30 * clique + n, "", entities=chance.sample(members, 32)) for n in range(30)
        ]
    detector = play(flood, max_subgraphs=2_000)
    assert set(reasons(detector)) == {"overload"}
    assert detector.status().threshold.value > detector.status().threshold.requested == 0.3
    assert_within_caps(detector)
    detector.tick(DAY, RECEIVED)
    assert reasons(detector)[-1] == "recovered"
    assert detector.status().threshold.value == 0.3


def test_a_higher_cap_lets_a_raised_threshold_down_at_once():
    detector = play(ordinary(), max_subgraphs=10)
    assert detector.status().threshold.value > 0.3
    detector.configure(DetectionSettings())
    assert reasons(detector)[-1] == "recovered"
    assert detector.status().threshold.value == 0.3


def test_a_threshold_near_zero_is_held_where_the_subgraphs_fit():
    detector = play(ordinary(), max_subgraphs=1_000)
    detector.set_threshold(ThresholdChange(value=1e-9))
    assert reasons(detector) == ["overload"]
    play(news(FLOOD, start=HOUR), detector)
    assert 1e-9 < detector.status().threshold.value < 0.3
    assert_within_caps(detector)
    assert all(about(detector.details(), subject) for subject in NEWS)


def assert_sound(detector):
    graph = detector.graph()[0]
    assert all(map(math.isfinite, [*graph.recent, *graph.expected, *graph.weights, *graph.counts]))
    for story in detector.details():
        assert all(map(math.isfinite, [story.score, story.rate, story.usual_rate]))
        assert len(story.volume.counts) <= 60
        assert len(orjson.dumps(story.model_dump(mode="json"))) < 12_000


def test_months_of_posts_and_years_of_silence_leave_every_number_sound():
    detector = HostedDetector(DetectionSettings(memory=600))
    for day in range(200):
        play(news(FLOOD, 10, start=day * DAY * 0.9, span=100), detector)
    assert_sound(detector)
    assert about(detector.details(), FLOOD).post_count > 1_500
    detector.tick(5 * 365 * DAY, RECEIVED)
    assert_sound(detector)
    play(news(COMET, start=6 * 365 * DAY), detector := HostedDetector.load(detector.dump()))
    assert_sound(detector)
    assert about(detector.top(10), COMET)


def test_idle_time_passes_only_after_a_first_post_and_never_past_the_present():
    detector = HostedDetector(DetectionSettings())
    detector.tick(60, RECEIVED)
    assert detector.time is None
    before = play(chatter(20), detector).time
    detector.tick(60, RECEIVED)
    assert detector.time == before + 60
    detector.tick(600, before + 100)
    assert detector.time == before + 100


def test_a_late_post_counts_with_its_decayed_weight():
    def count_after(*late):
        graph = play([*ordinary(), *late]).graph()[0]
        return graph.recent[graph.names.index("Varnholm")]

    assert math.isclose(
        count_after(post("late", -HOUR, "Varnholm")) - count_after(), 1 / math.e, abs_tol=0.01
    )


def test_a_story_is_found_in_a_stream_of_thousands_of_posts_a_second():
    detector, [(first, found, _)] = HostedDetector(DetectionSettings()), items(chatter(1))
    empty = found._replace(lines="")
    detector.add_posts(
        (first.model_copy(update={"id": str(n)}), empty._replace(fingerprint=n + 1), RECEIVED)
        for n in range(20_000)
    )
    assert about(play(news(FLOOD, span=1), detector).top(10), FLOOD).post_count == 40
