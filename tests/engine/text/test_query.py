import pytest

from hubbub.text.query import parse_query
from hubbub.text.words import search_words

TEXT = "Floodwater closes Kestrel Bridge, U.S. cities' buses miss reunion #Varnholm @river_watch Émile"


@pytest.mark.parametrize(
    "query",
    [
        "KESTREL floodwater",
        '"kestrel bridge"',
        "“Kestrel Bridges”",
        '"kestrel bri*"',
        '"kestrel bridge',
        "flood*",
        "bridges city bus",
        "strike, bridge",
        "bridge -strike",
        "-strike",
        'bridge -"bridge kestrel"',
        "#varnholm @river_watch",
        "u.s.",
        "emile",
        "bridge !!!",
    ],
)
def test_it_finds(query):
    assert parse_query(query).matches(TEXT)


@pytest.mark.parametrize(
    "query",
    [
        "EU",
        "flood",
        "bridge strike",
        '"bridge kestrel"',
        "bridge -buses",
        "-flood*",
        "water*",
        "!!!",
        "*",
        "-",
        '"',
    ],
)
def test_it_does_not_find(query):
    assert not parse_query(query).matches(TEXT)


@pytest.mark.parametrize("query", ["", "  ", ",", " # , "])
def test_a_blank_query_asks_for_nothing(query):
    assert parse_query(query) is None


@pytest.mark.parametrize(
    ("text", "query", "other"),
    [
        ("洪水で橋が閉鎖されました", "橋が閉鎖", "閉橋"),
        ("今天北京地铁停运", "北京", "京北"),
        ("น้ำท่วมปิดสะพานในเมือง", "สะพาน", "สะดวก"),
        ("서울에서 지진이 났다", "서울", "울서"),
        ("बाढ़ से पुल बंद", "पुल", "प"),
        ("الفَيَضان يغلق الجسر", "الفيضان", "في"),
        ("İZMİR'de deprem", "izmir", "izm"),
        ("iPhone発売", "iphone", "phone"),
    ],
)
def test_other_scripts(text, query, other):
    assert parse_query(query).matches(text)
    assert not parse_query(other).matches(text)


def test_a_word_that_only_looks_like_a_plural_is_another_word():
    assert not parse_query("news").matches("a new bridge")
    assert not parse_query("us").matches("u turn")


def test_links_and_escapes_are_no_words():
    assert search_words("Salt &amp; pepper https://example.org/amp") == ["salt", "pepper"]
