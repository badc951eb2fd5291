import pytest

from hubbub_schemas.selection import Selection
from hubbub_schemas.stories import Place, RankedStory
from hubbub_workers.reader.selection import select

NAIROBI = Place(name="Nairobi", country="KE", latitude=-1.3, longitude=36.8)
BOGOTA = Place(name="Bogotá", country="CO", latitude=4.6, longitude=-74.1)


def line(name, score, **fields):
    usual = {"state": "active", "rate": 1, "usual_rate": 0, "trend": "steady", "terms": name}
    return RankedStory(id=name, score=score, **usual | fields)


RANKING = [
    line("flood", 9, rising_score=5, post_count=20, category="disaster", lang="en", places=[BOGOTA, NAIROBI]),
    line("match", 7, rising_score=8, post_count=90, category="sport", lang="es", places=[BOGOTA]),
    line("earlier", 6, post_count=30),
    line("vote", 5, rising_score=70, rising_listed=False, post_count=10, lang="en"),
    line("meme", 1, listed=False, rising_score=50, rising_listed=True, post_count=500, category="sport"),
    line("fading", 3, state="fading", rising_score=99, post_count=800),
    line("ended", 0, state="ended", rising_score=0, post_count=5),
    line("ended before", 0, state="ended", rising_score=200, post_count=900),
]


def chosen(slight=False, **choices):
    return [each.id for each in select(RANKING, Selection(**choices), slight)]


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ("top", ["flood", "match", "earlier", "vote", "fading", "ended", "ended before"]),
        ("rising", ["meme", "match", "earlier", "flood", "fading", "ended", "ended before"]),
        ("volume", ["match", "earlier", "flood", "vote", "fading", "ended before", "ended"]),
    ],
)
def test_each_order_keeps_active_stories_first(order, expected):
    assert chosen(order=order, state="all") == expected


def test_an_order_gives_its_own_score_and_leaves_the_ranking_as_it_was():
    rising = [(each.score, each.listed) for each in select(RANKING, Selection(order="rising"), slight=True)]
    assert rising == [(50, True), (8, True), (6, True), (5, True), (70, False)]
    assert [each.score for each in select(RANKING, Selection(order="volume"))] == [90, 30, 20, 10]
    assert [each.score for each in select(RANKING, Selection())] == [9, 7, 6, 5]


@pytest.mark.parametrize(
    ("choices", "expected"),
    [
        ({"category": "sport"}, ["match"]),
        ({"category": "sport", "slight": True}, ["match", "meme"]),
        ({"category": "sport", "q": "meme, flood"}, ["meme"]),
        ({"category": "sport", "order": "rising"}, ["meme", "match"]),
        ({"lang": "EN-gb"}, ["flood", "vote"]),
        ({"lang": "e"}, []),
        ({"place": "bogota"}, ["flood", "match"]),
        ({"place": "Kenya"}, ["flood"]),
        ({"place": "co", "lang": "es"}, ["match"]),
        ({"place": "Atlantis"}, []),
    ],
)
def test_filters_all_apply_and_keep_to_listed_stories(choices, expected):
    assert chosen(**choices) == expected
