"""Catching up and searching, on SQLite and on PostgreSQL."""

import random

import pytest
from sqlalchemy import select

from hubbub.text.query import Alternative, Query, parse_query
from hubbub_workers.archive import search
from hubbub_workers.archive.tables import posts
from tests.support.archive import list_change, record, story_changes, time_at

pytestmark = pytest.mark.anyio
WORDS = """
    city cities bus buses bridge bridges bridgeport EU reunion U.S. river_watch Émile 2024 3.5 #flood @desk
    地震 地 震度 น้ำท่วม ท่วม पुल мост 🌊 AND OR NOT NEAR
""".split()  # noqa: SIM905
SYNTAX = [
    "'",
    '"',
    "-",
    "*",
    ",",
    "(",
    ")",
    ":",
    "^",
    "&",
    "|",
    "!",
    "<->",
    "\\",
    "%",
    "_",
    ";--",
    "\0",
    "words:",
]


def random_query(chance):
    def term():
        word, other = chance.sample(WORDS, 2)
        shapes = [word, word, word, f"{word[:3]}*", f'"{word} {other}"', f'"{word} {other[:2]}*"']
        return chance.choice(["", "", "", "-"]) + chance.choice(
            [*shapes, word + chance.choice(SYNTAX) + other]
        )

    pieces = [
        chance.choice([term(), term(), term(), ",", chance.choice(SYNTAX)])
        for _ in range(chance.randint(1, 4))
    ]
    return " ".join(pieces)


def by_brute_force(query, own_text, texts):
    """A story matches by its own words, or by one post if its own words have nothing that is excluded."""
    excluded = Query(tuple(Alternative((term,), ()) for each in query.alternatives for term in each.excluded))
    positive = Query(tuple(each for each in query.alternatives if each.required))
    return query.matches(own_text) or (any(map(positive.matches, texts)) and not excluded.matches(own_text))


async def test_a_query_means_the_same_as_in_memory(archive, monkeypatch):
    monkeypatch.setattr(search, "FIRST_RANGE", 5)
    monkeypatch.setattr(search, "ENOUGH_POSTS", 4)
    chance, stories, changes = random.Random(0), {}, []
    for story_id in map(str, range(1, 25)):
        headline = ", ".join(chance.sample(WORDS, 3))
        texts = [" ".join(chance.choices(WORDS, k=5)) for _ in range(3)]
        stories[story_id] = f"{headline} {headline}", texts
        changes += story_changes(story_id, headline, texts)
    await archive.apply(record(changes))
    sizes = set()
    for text in (random_query(chance) for _ in range(150)):
        query = parse_query(text)
        expected = {id_ for id_, story in stories.items() if query is None or by_brute_force(query, *story)}
        assert sorted(await archive.found(text)) == sorted(expected), text
        sizes.add(len(expected))
    assert len(sizes) > 15


@pytest.mark.parametrize("q", ["", "water"])
async def test_pages_have_each_story_once(archive, monkeypatch, q):
    for name, value in {"REWEIGHED_STORIES": 8, "FIRST_RANGE": 3, "ENOUGH_POSTS": 4}.items():
        monkeypatch.setattr(search, name, value)
    ids = [str(number) for number in range(1, 31)]
    changes = [
        each for id_ in ids for each in story_changes(id_, "water" if id_ < "2" else f"s{id_}", ["water"])
    ]
    lists = [list_change(minute, {id_: int(id_) * minute % 7 for id_ in ids}) for minute in (2, 4)]
    await archive.apply(record([*changes, *lists]))
    pages = [await archive.found(q, 0, 3, offset=offset, limit=7) for offset in range(0, 30, 7)]
    assert sorted((id_ for page in pages for id_ in page), key=int) == ids


async def test_posts_are_found_across_blocks_and_older_ranges_come_later(archive, monkeypatch):
    """The 44 posts get keys that are as far apart as in an archive of two million."""
    monkeypatch.setattr(search, "FIRST_RANGE", 5_000)
    changes = [
        each for id_ in range(1, 9) for each in story_changes(str(id_), "news", ["water"] * (10 - id_))
    ]
    await archive.apply(record(changes))
    rows = await archive.database.read(
        lambda db: db.fetch(select(*posts.c["key", "stream", "id", "story", "time", "body"]))
    )
    spread = [(key * 50_021, *rest, "water") for key, *rest in rows]

    def move(db):
        db.run(posts.delete())
        db.insert(posts, ["key", "stream", "id", "story", "time", "body", "words"], spread)

    await archive.database.write(move)
    # The first group has the last 605,000 keys, and so 13 posts: 4, 4, 3 and 2 of the stories 5 to 8.
    assert await archive.found("water") == list("56782341")


async def test_a_span_has_the_stories_that_ran_in_it_by_their_importance_there(archive):
    changes = [
        *story_changes("1", "flood", ["water"] * 600),
        *story_changes("2", "strike", ["cranes"] * 300, minute=5),
        *story_changes("3", "comet", ["orbit"], minute=600, category="science"),
        list_change(2, {"1": 50}),
        list_change(8, {"2": 9, "1": 4}),
    ]
    await archive.apply(record(changes, minute=600))
    assert await archive.found() == ["1", "2", "3"]
    assert await archive.found("", 0, 4) == ["1"]
    assert await archive.found("", 500) == await archive.found(category="science") == ["3"]
    assert await archive.found("cranes, orbit", 7, 100) == ["2"]
    late = await archive.search("", 7, 100)
    assert [(each.id, each.importance, each.peak.rank, each.peak.time) for each in late] == [
        ("2", 9, 1, time_at(8)),
        ("1", 4, 2, time_at(8)),
    ]


async def test_the_peak_is_the_earliest_of_the_highest_standings_after_a_merge_too(archive):
    changes = [*story_changes("1", "flood", ["water"]), *story_changes("2", "levee", ["water"])]
    changes += [list_change(2, {"1": 5}), list_change(4, {"1": 3, "2": 9}), list_change(6, {"1": 9})]
    await archive.apply(record([*changes, {"type": "merged", "story": "2", "into": "1"}]))
    assert [(each.peak.time, each.peak.rank) for each in await archive.search()] == [(time_at(4), 2)]


async def test_a_search_in_an_old_span_finds_its_posts(archive):
    changes = []
    for day in range(5):
        changes += [
            list_change(1_440 * day, {}),
            *story_changes(str(day + 1), "flood", ["water"], 1_440 * day + 1),
        ]
    await archive.apply(record(changes, minute=1_440 * 5))
    assert [await archive.found("water", 1_440 * day, 1_440 * day + 9) for day in range(5)] == [
        [id_] for id_ in "12345"
    ]


async def test_a_subject_takes_one_leading_place(archive):
    headlines = {"1": "Varnholm, flood, levee", "2": "Varnholm, flood, mayor", "3": "Talmouth, strike"}
    changes = [each for id_, headline in headlines.items() for each in story_changes(id_, headline, ["news"])]
    await archive.apply(record([*changes, list_change(2, {"1": 100, "2": 90, "3": 40})]))
    assert await archive.found() == ["1", "3", "2"]


async def test_stories_that_are_about_the_words_come_before_those_that_mention_them(archive):
    changes = [*story_changes("1", "election", ["a comet"]), *story_changes("2", "comet", ["look up"])]
    changes += story_changes("3", "sky", ["the comet", "that comet"])
    await archive.apply(record([*changes, list_change(2, {"1": 100, "2": 1})]))
    found = [(each.id, each.match and each.match.text) for each in await archive.search("comet")]
    assert found == [("2", None), ("3", "that comet"), ("1", "a comet")]
    await archive.store.delete_post("default", "1-0")
    assert await archive.found("comet") == ["2", "3"]
