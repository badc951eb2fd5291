"""Gaps, undated posts and downtime: time never goes back, and no post is left waiting for ever."""

import random
from datetime import timedelta

import pytest

from hubbub.stories.hosted import HostedDetector
from hubbub_schemas.settings import DetectionSettings
from tests.support.posts import START
from tests.support.stories import COMET, FLOOD, HOUR, RECEIVED, about, chatter, items, mixed, news, play, post

ZERO = START.timestamp()


def live(detector, posts):
    for each in posts:
        detector.add_posts(items([each], received=each.time.timestamp()))


def undated(posts):
    return [each.model_copy(update={"time": None}) for each in posts]


@pytest.mark.parametrize("finish", [HostedDetector.end_of_input, lambda detector: detector.tick(0, RECEIVED)])
def test_the_last_posts_of_a_busy_history_count_after_a_gap(finish):
    detector = play(chatter(3_000) + news(FLOOD, 10, start=4 * HOUR))
    assert detector.has_pending_jump
    finish(detector)
    story = about(detector.details(), FLOOD)
    assert (story.post_count, story.started_at >= START + timedelta(hours=4)) == (10, True)


@pytest.mark.parametrize(("hours", "late"), [(4, 0), (48, 4)])
def test_too_few_last_posts_do_not_move_the_clock_and_are_accounted_for(hours, late):
    detector = play(chatter(3_000) + news(FLOOD, 4, start=hours * HOUR))
    detector.end_of_input()
    status = detector.status()
    assert (status.tables["held_posts"].size, status.late) == (0, late)
    assert detector.time < ZERO + HOUR


@pytest.mark.parametrize("count", [5, 600])
@pytest.mark.parametrize("first", [3, 20])
def test_undated_posts_count_at_the_time_of_the_history_that_they_come_into(count, first):
    history = news(FLOOD)
    detector = play(history[:first] + undated(news(COMET, count)) + history[first:])
    assert (detector.time, detector.status().late) == (play(history).time, 0)
    assert about(detector.details(), FLOOD).post_count == 40
    assert {each.time.timestamp() for each in about(detector.details(), COMET).posts} == {RECEIVED}


def test_a_few_posts_of_today_do_not_end_a_busy_history():
    history = chatter(3_000)
    today = [post(f"today-{n}", RECEIVED - ZERO, "Testing the new server") for n in range(5)]
    detector = play(history[:2_000] + today + history[2_000:])
    assert (detector.time, detector.status().late) == (play(history).time, 5)


def test_undated_posts_make_a_stream_live_once_its_history_has_long_stopped():
    detector = play(news(FLOOD))
    detector.add_posts(items(undated(news(COMET)), received=RECEIVED + 2 * HOUR))
    assert (detector.time, detector.is_live) == (RECEIVED + 2 * HOUR, True)


def test_posts_held_after_downtime_count_once_the_ticks_have_caught_up():
    detector = HostedDetector(DetectionSettings())
    live(detector, chatter(5, span=5) + news(FLOOD, 3, start=2 * HOUR, span=3))
    detector.tick(3 * HOUR, ZERO + 5 * HOUR)
    assert detector.status().tables["held_posts"].size == 0
    before = detector.time
    live(detector, chatter(2, start=5 * HOUR, span=2))
    assert detector.time >= before


@pytest.mark.parametrize("seed", range(40))
def test_a_live_stream_never_goes_back_in_time(seed):
    chance, detector, now, times = random.Random(seed), HostedDetector(DetectionSettings()), 0, []
    for step in range(60):
        elapsed = chance.choice([1, 1, 1, 60, HOUR, 3 * HOUR])
        now += elapsed
        if (action := chance.choice(["post", "post", "tick", "down"])) == "post":
            each = post(str(step), now - chance.randrange(30), "Varnholm floodwater")
            detector.add_posts(items([each], received=ZERO + now))
        elif action == "tick":
            detector.tick(elapsed, ZERO + now)
        times.append(detector.time or 0)
    assert times == sorted(times)


DAY, YEAR = 24 * HOUR, 365 * 24 * HOUR


def test_a_slow_stream_keeps_its_counts_and_its_last_posts():
    detector = play(mixed(chatter(20, span=40 * DAY), news(FLOOD, 13, span=44 * DAY)))
    detector.end_of_input()
    assert (about(detector.details(), FLOOD).post_count, detector.status().late) == (13, 0)


def test_a_given_idle_time_holds_in_a_slow_stream_and_after_a_checkpoint():
    posts = mixed(chatter(20, span=40 * DAY), news(FLOOD, 13, span=30 * DAY))
    detector = play(posts[10:], HostedDetector.load(play(posts[:10], story_idle=DAY).dump()))
    assert about(detector.details(), FLOOD) is None
    assert about(play(posts).details(), FLOOD).post_count == 13


def test_a_slow_stream_goes_on_alike_from_a_checkpoint():
    posts = mixed(chatter(30, span=40 * DAY), news(FLOOD, 13, span=40 * DAY))
    resumed = play(posts[20:], HostedDetector.load(play(posts[:20], story_idle=YEAR).dump()))
    assert resumed.dump() == play(posts, story_idle=YEAR).dump()


def test_an_outage_does_not_make_a_busy_stream_slow():
    detector = play(chatter(200) + chatter(20, start=30 * DAY, span=60), story_idle=YEAR)
    play(
        [post("misdated", 32 * DAY, "Varnholm floodwater"), *chatter(5, start=30 * DAY + 60, span=5)],
        detector,
    )
    assert detector.status().late == 1
