import random
import re

import pytest

from hubbub.text import Extractor
from hubbub.text.gazetteer import gazetteer
from hubbub.text.traits import CATEGORIES, form_of, traits_of, weights
from hubbub_schemas.extraction import Extraction
from hubbub_schemas.posts import Post

REPORT = "Police arrest {} after a fatal shooting in {}, officials say #{} @{}"


def traits(text, lang="en"):
    [found] = Extractor().extract([Post(text=text, lang=lang)])
    return traits_of(text, found)


def test_the_weights_hold_plain_words_and_every_feature():
    words = weights()["word"]
    assert len(words) > 5_000
    assert all(re.fullmatch(r"[a-z]+('[a-z]+)?", word) for word in words)
    assert {len(row) for row in words.values()} == {1 + len(CATEGORIES)}
    assert weights()["form"].keys() == weights()["form_alone"].keys() == form_of("", Extraction()).keys()


def test_no_country_has_a_weight():
    countries = {name.lower() for names in gazetteer().country_names.values() for name in names}
    assert len(countries) > 200
    assert countries & weights()["word"].keys() <= {"reunion", "us"}  # These are ordinary words too.


def test_names_hashtags_handles_and_letter_case_change_nothing():
    famous, invented = ("Trump", "London", "Brexit", "nasa"), ("Orrin", "Varnholm", "Kestrel", "desk")
    assert traits(REPORT.format(*famous)) == traits(REPORT.format(*invented))
    assert traits(REPORT.format(*famous).lower()) == traits(REPORT.format(*famous).upper())


def test_a_report_reads_more_as_news_than_a_remark():
    report = traits(REPORT.format("a man", "Varnholm", "Kestrel", "desk"))
    assert report.news > traits("omg i love you so much, happy birthday!! 😍").news + 2
    assert CATEGORIES[report.categories.index(max(report.categories))] == "crime"


def test_another_language_gets_the_part_that_needs_no_words():
    assert traits("Die Polizei: killed police crash", "de") == traits("Die Polizei: nice lovely kitten", "de")
    assert traits("Die Polizei sagt nichts", "de").categories is None


@pytest.mark.parametrize("seed", range(5))
def test_any_text_has_finite_traits(seed):
    chance = random.Random(seed)
    for _ in range(50):
        text = "".join(chance.choices("RT @a: #é’'\n…😍\0 http://x 語!?", k=chance.randrange(80)))
        assert abs(traits(text, None).news) < 50
