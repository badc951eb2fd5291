"""The order of the list: news first, one place for a subject, and first places that hold still."""

import random
from itertools import pairwise

import pytest

from hubbub.stories.hosted import HostedDetector
from hubbub_schemas.settings import DetectionSettings
from tests.support.stories import COMET, FLOOD, HOUR, about, chatter, invented_word, mixed, news, play, post

REPORTS = (
    "Officials say {n} dead after earthquake strikes {a}, rescuers search {b} for survivors",
    "{a} earthquake: death toll rises to {n} as buildings collapse in {b}",
    "Emergency declared in {b} after powerful earthquake hits {a}, authorities report",
    "Hundreds evacuated from {a} and {b} following earthquake, says government",
)
GREETINGS = (
    "happy birthday {a} i love you so much, hugs from {b} 😍😍",
    "omg {a} happy birthday!! you are my sunshine, love {b} 🎂",
    "{b} and i wish you a happy birthday {a} 💕 miss you",
    "birthday kisses for my {a}! so happy, love you and {b}",
)
COMPLAINTS = (
    "ugh my {a} router keeps dropping the wifi, thanks for nothing {b}!!",
    "why is my {a} wifi down again?? i hate this router {b} 😡",
    "{b} your {a} router is useless, i have had no wifi all day",
    "i am so done with {a} wifi, third router from {b} and still nothing!",
)
MATCH = (
    "{a} beat {b} in the cup final as the striker scores twice",
    "Late penalty gives {a} the cup final win over {b}, says coach",
    "{b} goalkeeper sent off as {a} win the cup final",
    "Cup final: {a} lift the trophy after defeating {b} in extra time",
)


def telling(lines, a, b, count, start=3_000, span=600):
    """Different people's posts. Their own words and the order of the parts keep them from being copies."""
    chance, posts = random.Random(a), []
    for n in range(count):
        words = chance.choice(lines).format(a=a, b=b, n=chance.randrange(90)).split()
        cut = chance.randrange(len(words))
        words = [*words[cut:], *(invented_word(chance) for _ in range(5)), *words[:cut]]
        posts.append(post(f"{a}-{n}", start + span * n / count, " ".join(words), lang="en"))
    return posts


def leaders(detector):
    return [story.posts[0].id.partition("-")[0] for story in detector.top(10)]


def on_a_busy_stream(*stories):
    return play(mixed(chatter(20_000), *stories))


@pytest.mark.parametrize(
    "names", [("Varnholm", "Kestrel", "Orrin", "Talmouth"), ("Orrin", "Talmouth", "Varnholm", "Kestrel")]
)
def test_a_report_comes_before_a_larger_birthday_whatever_the_names(names):
    detector = on_a_busy_stream(telling(REPORTS, *names[:2], 25), telling(GREETINGS, *names[2:], 75))
    assert leaders(detector) == [names[0], names[2]]
    assert [line.post_count for line in detector.ranking()[:2]] == [25, 75]


def test_categories_come_from_ordinary_words():
    detector = on_a_busy_stream(
        telling(REPORTS, "Varnholm", "Kestrel", 25), telling(MATCH, "Orrin", "Talmouth", 25)
    )
    assert [(story.category, story.lang) for story in detector.top(10)] == [
        ("disaster", "en"),
        ("sport", "en"),
    ]


def test_another_language_is_ranked_by_form_alone_and_has_no_category():
    report = ("{a}: Erdbeben erschüttert {b}, laut Behörden „{n} Verletzte“ und viele Gebäude sind zerstört",)
    greeting = ("{a} Geburtstag! Küsschen {b}! 😍😍😍",)
    posts = mixed(telling(report, "Varnholm", "Kestrel", 30), telling(greeting, "Orrin", "Talmouth", 30))
    detector = on_a_busy_stream([each.model_copy(update={"lang": "de"}) for each in posts])
    stories = sorted(detector.details(), key=lambda story: -story.score)
    assert [(story.posts[0].id[:5], story.category, story.lang) for story in stories[:2]] == [
        ("Varnh", None, "de"),
        ("Orrin", None, "de"),
    ]


@pytest.mark.parametrize("other_posts", [0, 1_500])
def test_a_team_that_watches_complaints_about_its_product_sees_them_first(other_posts):
    complaints, report = (
        telling(COMPLAINTS, "Zorblax", "Acmetel", 80),
        telling(REPORTS, "Varnholm", "Kestrel", 15),
    )
    assert leaders(play(mixed(chatter(other_posts), complaints, report))) == ["Zorblax", "Varnholm"]


def test_the_list_is_not_empty_where_nothing_is_news():
    detector = on_a_busy_stream(
        telling(COMPLAINTS, "Zorblax", "Acmetel", 60), telling(GREETINGS, "Orrin", "Talmouth", 12)
    )
    assert leaders(detector) == ["Zorblax", "Orrin"]


def test_a_subject_that_runs_steadily_from_the_start_stays_listed():
    detector = play(mixed(chatter(12_000, span=8 * HOUR), news(FLOOD, 400, span=8 * HOUR)))
    [line] = [line for line in detector.ranking() if line.listed and line.state == "active"]
    assert (line.post_count, line.rising_listed) == (pytest.approx(400, rel=0.05), False)


def test_a_new_story_passes_an_old_one_of_the_same_rate():
    detector = play(
        mixed(
            chatter(9_000, span=3 * HOUR),
            news(FLOOD, 180, span=3 * HOUR),
            news(COMET, 25, 3 * HOUR - 300, 300),
        )
    )
    assert detector.top(1) == [about(detector.top(10), COMET)]


def even_stories():
    chance = random.Random(0)
    subjects = [" ".join(invented_word(chance).capitalize() for _ in range(8)) for _ in range(14)]
    stories = [post for subject in subjects for post in news(subject, 160, span=2 * HOUR)]
    return mixed(chatter(4_000, span=2 * HOUR), [post for post in stories if chance.random() < 0.5])


def returns_to_the_first_ten():
    posts, detector, lists = even_stories(), HostedDetector(DetectionSettings()), []
    for start in range(0, len(posts), 80):
        top = play(posts[start : start + 80], detector).top(20)
        assert [story.score for story in top] == sorted((story.score for story in top), reverse=True)
        lists.append({story.id for story in top[:10]})
    return sum(len(after - before) for before, after in pairwise(lists[len(lists) // 3 :]))


def test_stories_of_much_the_same_size_do_not_trade_the_first_places(monkeypatch):
    assert returns_to_the_first_ten() <= 2
    monkeypatch.setattr("hubbub.stories.ranking.rules.HOLDER_FACTOR", 1)
    monkeypatch.setattr("hubbub.stories.ranking.rules.ENTRY_NEWS_POWER", 0)
    monkeypatch.setattr("hubbub.stories.ranking.rules.ENTRY_SIZE", 1)
    assert returns_to_the_first_ten() > 10
