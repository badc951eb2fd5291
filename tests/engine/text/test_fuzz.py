"""Seeded random texts through the compiled lexer."""

import random

import pytest

from hubbub.text import keys_of
from hubbub.text._lexer import Lexer
from hubbub.text._vocabulary import Vocabulary
from hubbub.text.grammar import WORDY_LANGUAGES
from hubbub.text.readings import Reader
from hubbub_schemas.posts import MAX_NAME_LENGTH, MAX_TEXT_LENGTH

PIECES = [
    *"#@$&;.-'’ʼ_/:…·・＃＠ \n\0\u200b\u200c\u200d\u202e\u0301\ufe0f\ud83d\udc00\U0010ffffİIßﷺﾞーａ𝐀ⓐ٣ـ",
    *["  ", "http://", "www.", ".com", "&amp;", "RT ", "... http", "'s", "n't", "l'", "s", "X", "19", "ooo"],
    *[
        " the ",
        " New ",
        " de ",
        "Kestrel",
        "floods",
        "schön",
        "地震",
        "です",
        "カナ",
        "الزلزال",
        "지진이",
        "น้ำ",
        *["ๆ", "〜", "～", 'צה"ל', "ים", "ами", "пожар", "ların", "ها", "وب", "ों", "़", "oà", "ភ្លើង"],
    ],
]
LANGUAGES = [
    None,
    None,
    "en",
    "es",
    "fr",
    "de",
    "tr",
    "ar",
    "ja",
    "zh",
    "ko",
    "th",
    "ru",
    "uk",
    "he",
    "hi",
    "hu",
    "vi",
]


def random_text(rng, max_pieces):
    pieces = (
        rng.choice(PIECES)
        if rng.random() < 0.93
        else chr(rng.randrange(rng.choice([0x80, 0x3400, 0x110000])))
        for _ in range(rng.randrange(max_pieces))
    )
    return "".join(pieces)


def random_post(rng):
    tags = [random_text(rng, 5) for _ in range(rng.randrange(4))] if rng.random() < 0.2 else None
    return random_text(rng, rng.choice([4, 20, 100])), rng.choice(LANGUAGES), tags


def extract(posts, vocabulary):
    lexer = Lexer(vocabulary, max_words=10, max_tags=8, max_mentions=4, handle_prior=1e-7)
    return [lexer.read(*post) for post in posts]


def check(extraction):
    keys = [entity.key for entity in extraction.entities]
    positions = [entity.position for entity in extraction.entities if entity.position >= 0]
    assert len(set(keys)) == len(keys) <= 22 + 8 * (extraction.language in WORDY_LANGUAGES)
    assert positions == sorted(set(positions))
    assert 0 <= extraction.fingerprint < 2**53
    for entity in extraction.entities:
        assert 0 < entity.prior < 1
        for text in (entity.key, entity.form):
            assert 0 < len(text) <= MAX_NAME_LENGTH
            assert not set(text) & set("\0\n\u200b\u202e\ud83d\udc00")


@pytest.mark.parametrize("seed", range(3))
def test_any_text_gives_sound_entities_whatever_came_before(seed):
    rng = random.Random(seed)
    posts = [random_post(rng) for _ in range(1500)]
    found = extract(posts, Vocabulary(Reader, 100_000))
    for extraction in found:
        check(extraction)
    assert sum(len(extraction.entities) for extraction in found) > len(posts)

    forgetful = Vocabulary(Reader, 7)
    assert extract(posts[::-1], forgetful) == found[::-1]
    assert len(forgetful) <= 7


def test_the_longest_texts_of_one_piece():
    texts = [
        (piece * MAX_TEXT_LENGTH)[:MAX_TEXT_LENGTH] for piece in [*PIECES, "a.", "@a.", "#a", "a-", "a@"]
    ]
    posts = [(prefix + text, None, None) for text in texts for prefix in ("", "#", "@")]
    for extraction in extract(posts, Vocabulary(Reader, 1000)):
        check(extraction)


def test_any_name_has_keys_that_can_be_stored():
    rng = random.Random(0)
    for _ in range(500):
        assert all(key.encode() for key in keys_of(random_text(rng, 8)))
