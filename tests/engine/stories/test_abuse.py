"""Each attack is laid over an ordinary stream. It must not be listed, nor harm the real stories."""

import random
from datetime import timedelta

import pytest

from hubbub.stories.hosted import HostedDetector
from hubbub_schemas.settings import DetectionSettings
from tests.support.posts import START
from tests.support.stories import (
    COMET,
    FLOOD,
    NEWS,
    STRIKE,
    about,
    invented_word,
    items,
    mixed,
    names,
    news,
    ordinary,
    play,
    post,
)

SCAM = "Zorblax tokens Mooncoin giveaway wallet bonus airdrop presale"
PASTED = (
    "Governor Plimsoll secretly sold the Dunmarsh reservoir to foreign bankers, share before it gets deleted"
)
YEAR = 365 * 86_400


def attack(count, text_for, **fields):
    chance = random.Random(0)
    return [post(f"attack-{n}", 2_900 + 650 * n / count, text_for(chance), **fields) for n in range(count)]


def one_account():
    return news(SCAM, 3_000, 2_900, 650, author="spammer")


def one_account_on_several_subjects():
    subjects = [" ".join(invented_word(random.Random(-10 * n - k)) for k in range(8)) for n in range(1, 6)]
    return mixed(*(news(subject, 400, 2_900, 650, author="spammer") for subject in subjects))


def one_account_on_a_real_subject():
    return attack(
        2_000, lambda chance: f"Varnholm floodwater @zorblax #{invented_word(chance)}", author="spammer"
    )


def stuffed_reposts():
    tags = " ".join(
        f"#{word}" for words in zip(*map(str.split, (SCAM, *NEWS)), strict=True) for word in words
    )
    return attack(600, lambda _: f"RT @origin: win big {tags}", repost_of="origin-1")


def pasting_crowd():
    def changed(chance):
        words = PASTED.split()
        words[chance.randrange(len(words))] = invented_word(chance)
        return " ".join(
            [chance.choice(["", "WOW", "omg"]), *words, invented_word(chance), str(chance.random())]
        )

    return attack(600, changed)


def crowd_pasting_on_a_real_subject():
    return attack(
        600, lambda chance: f"Varnholm floodwater levee donate #Zorblax wallet {invented_word(chance)}"
    )


def vote_campaign():
    return attack(
        400, lambda chance: f"{invented_word(chance)} #VoteZorblax #{chance.choice(['FanPrize', 'TopAct'])}"
    )


def flagged_bots():
    return news(SCAM, 200, 2_900, 650, bot=True)


def assert_unharmed(detector):
    top = detector.top(10)
    assert len(top) == 3, [story.headline for story in top]
    for subject in NEWS:
        story, clean = about(top, subject), about(play(ordinary()).top(10), subject)
        assert story.score == pytest.approx(clean.score, rel=0.5)
        assert set(story.headline.replace(",", "").split()) <= {*subject.split(), "with", "all"}
        assert story.posts[0].id.startswith(subject.split()[0])


@pytest.mark.parametrize(
    "abuse",
    [
        one_account,
        one_account_on_several_subjects,
        one_account_on_a_real_subject,
        stuffed_reposts,
        pasting_crowd,
        crowd_pasting_on_a_real_subject,
        vote_campaign,
        flagged_bots,
    ],
)
def test_abuse_is_never_listed_and_harms_nothing(abuse):
    posts, detector = mixed(ordinary(), abuse()), HostedDetector(DetectionSettings())
    for start in range(0, len(posts), 100):
        for story in play(posts[start : start + 100], detector).top(10):
            assert any(about([story], subject) for subject in NEWS), story.headline
    assert_unharmed(detector)


@pytest.mark.parametrize("shift", [-20 * YEAR, -86_400, 2 * 86_400, 5 * YEAR, 500 * YEAR])
@pytest.mark.parametrize("run", [1, 20])
def test_misdated_posts_neither_count_nor_move_the_clock(shift, run):
    posts, misdated = list(ordinary()), news(SCAM, 100, start=3_000 + shift)
    for start in range(0, 100, run):
        posts[1_000 + 5 * start : 1_000 + 5 * start] = misdated[start : start + run]
    detector = play(posts)
    assert detector.time == play(ordinary()).time
    assert detector.status().late == 100
    assert_unharmed(detector)


def test_a_live_stream_cannot_be_dragged_past_the_present():
    detector = HostedDetector(DetectionSettings())
    for each in ordinary():
        detector.add_posts(items([each], received=each.time.timestamp()))
    now = START + timedelta(hours=1)
    detector.add_posts(items(news(SCAM, 1_000, start=YEAR), received=now.timestamp()))
    assert detector.time <= now.timestamp()
    assert_unharmed(detector)


def test_a_real_subject_led_by_a_hashtag_survives():
    tagged = news("#Dunmarsh wildfire ridge smoke crews embers helicopters ranchers", 40, 3_000)
    top = play(mixed(ordinary(), tagged)).top(10)
    assert any("wildfire" in names(story) for story in top)


@pytest.mark.parametrize(
    "fields", [{"tail": " @helpdesk #support"}, {"bot": True}], ids=["addressed", "bots"]
)
def test_a_style_that_the_whole_stream_shares_is_held_against_no_story(fields):
    posts = mixed(*(news(subject, 120, **fields) for subject in (FLOOD, STRIKE, COMET)))
    assert play(posts).top(10)
