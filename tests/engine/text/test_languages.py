import bz2
import json
import sys

import pytest

from hubbub.text import Extractor, keys_of, segmenting
from hubbub.text.languages import known_languages, language_named
from hubbub_schemas.errors import InputError
from hubbub_schemas.posts import Post
from hubbub_schemas.settings import ExtractionSettings
from tests.support.extraction import extract, forms, keys

SENTENCES = [
    ("en", "There is a fire in the harbour", ["fire", "harbour"]),
    ("es", "Hay un incendio en el puerto de Valparaíso", ["incendio", "puerto", "Valparaíso"]),
    ("pt", "Não há luz depois da enchente no Brasil", ["luz", "enchente", "Brasil"]),
    ("fr", "Il y a une grève devant l'Élysée", ["grève", "Élysée"]),
    ("de", "Nach dem Sturm ist die Brücke gesperrt", ["Sturm", "Brücke", "gesperrt"]),
    ("id", "Ada banjir yang melanda di Indonesia", ["banjir", "melanda", "Indonesia"]),
    ("it", "C'è stata una scossa nella zona dell'Aquila", ["scossa", "zona", "Aquila"]),
    ("tr", "İzmir'de bir deprem oldu ve çok korktuk", ["İzmir", "deprem", "korktuk"]),
    ("ar", "هناك زلزال في مصر", ["زلزال", "مصر"]),
    ("ru", "Это был пожар на заводе", ["пожар", "заводе"]),
    ("hi", "दिल्ली में भूकंप है", ["दिल्ली", "भूकंप"]),
]


@pytest.mark.parametrize(("language", "text", "expected"), SENTENCES)
def test_a_language_is_guessed_and_its_stop_words_dropped(language, text, expected):
    assert extract(text).language == language
    assert forms(text) == expected


def test_the_tag_comes_before_the_setting_and_the_setting_before_the_guess():
    text = "There is a fire in the harbour"
    posts = [Post(text=text, lang=tag) for tag in ("pt-BR", "in", "ZH_tw", None, "und", "", "../en", "🙂")]
    found = Extractor(ExtractionSettings(default_language="German")).extract(posts)
    assert [each.language for each in found] == ["pt", "id", "zh", "de", "de", "de", "de", "de"]


def test_an_unknown_language_setting_is_refused():
    with pytest.raises(InputError, match=r"'klingon'.* en es "):
        Extractor(ExtractionSettings(default_language="klingon"))


def test_every_known_language_agrees_on_foreign_words():
    assert len(known_languages()) > 70
    for language in known_languages():
        assert keys("Varnholm #wildfires 지진이", lang=language) == ["varnholm", "wildfire", "지진"], language


@pytest.mark.parametrize(
    ("language", "spellings"),
    [
        ("en", "Beyoncé BEYONCE Beyonce\u0301 𝐁𝐞𝐲𝐨𝐧𝐜𝐞 Ｂｅｙｏｎｃｅ ⓑⓔⓨⓞⓝⓒⓔ Bey\u200bon\u00adce"),
        ("es", "explosión explosion explosiones #Explosión"),
        ("es", "Chávez chavez"),
        ("pt", "eleição eleições eleicao"),
        ("fr", "hôpital hôpitaux l’hôpital hopital"),
        ("de", "München Muenchen MÜNCHEN"),
        ("de", "Straße STRASSE"),
        ("tr", "İzmir IZMIR izmir İzmir'de"),
        ("ar", "زلزال الزلزال والزلزال زِلْزَال زلـــزال"),
        ("ar", "إسكندرية اسكندريه"),
        ("ko", "지진 지진이 지진으로"),
        ("zh", "台风 颱風"),
    ],
)
def test_spellings_of_a_word_share_a_key_and_keys_of_finds_it(language, spellings):
    (key,) = {key for spelling in spellings.split() for key in keys(spelling, lang=language) or [None]}
    assert all(key in keys_of(spelling) for spelling in spellings.split())


@pytest.mark.parametrize(
    ("language", "words"),
    [
        ("de", "#schön #schon"),
        ("de", "zählen zahlen"),
        ("es", "campaña campana"),
        ("es", "papá papa"),
        ("fr", "marché marche"),
        ("vi", "bão bạo"),
        ("ru", "#мой #мои"),
        ("ja", "ガス カス"),
    ],
)
def test_different_words_stay_apart(language, words):
    assert len(keys(words, lang=language)) == 2


@pytest.mark.parametrize(
    "tag",
    ["#東京で大きな地震", "#زلزال_المدينة", "#भूकंप", "#น้ำท่วม", "#지진속보", "#Überflutung", "#می\u200cرویم"],
)
def test_a_hashtag_in_any_script_stays_whole(tag):
    assert extract(f"{tag}、").entities[0][1:3] == (tag, "hashtag")


@pytest.fixture(params=["extra", "fallback"])
def segmenter(request, monkeypatch):
    if request.param == "extra":
        pytest.importorskip("fugashi")
        pytest.importorskip("rjieba")
    else:
        monkeypatch.setitem(sys.modules, "fugashi", None)
        monkeypatch.setitem(sys.modules, "rjieba", None)
    segmenting.segmenter.cache_clear()
    yield
    segmenting.segmenter.cache_clear()


@pytest.mark.usefixtures("segmenter")
@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        (
            "ja",
            "大阪で地震があり、ヴァルンホルムのNHKが中継しています",
            ["大阪", "地震", "ヴァルンホルム", "NHK", "中継"],
        ),
        ("zh", "四川的地震造成了停电", ["四川", "地震", "停电"]),
        ("zh", "颱風襲擊了香港", ["颱風", "襲擊", "香港"]),
    ],
)
def test_japanese_and_chinese_are_cut_into_words(language, text, expected):
    assert extract(text).language == language
    assert forms(text) == expected


@pytest.mark.parametrize(
    ("name", "covered", "spared"),
    [
        ("Mira Kestrel", {"mira", "kestrel", "mirakestrel", "mira kestrel", "@mirakestrel"}, set()),
        ("#KestrelFloods", {"kestrelfloods"}, {"kestrel", "flood"}),
        ("@Kestrel", {"@kestrel"}, {"kestrel"}),
        ("Banco de España", {"banco", "españa", "espana"}, {"de"}),
        ("東京地震", {"地震", "东京"}, set()),
    ],
)
def test_keys_of(name, covered, spared):
    assert covered <= keys_of(name)
    assert not spared & keys_of(name)


def test_a_blank_name_has_no_keys():
    assert keys_of(" ") == keys_of("#") == set()


@pytest.fixture(scope="module")
def sample(shared):
    with bz2.open(shared / "formats" / "v1_sample_stream_2021.json.bz2") as lines:
        return [
            Post(text=tweet["text"], lang=tweet["lang"])
            for tweet in map(json.loads, lines)
            if "text" in tweet
        ]


def test_the_guess_mostly_agrees_with_twitters(sample):
    tagged = [post for post in sample if language_named(post.lang)]
    agreeing = sum(extract(post.text).language == language_named(post.lang) for post in tagged)
    assert agreeing > 0.88 * len(tagged)


def test_blocking_what_is_shown_blocks_the_entity(sample):
    entities = [entity for found in Extractor().extract(sample[::3]) for entity in found.entities]
    missed = [entity for entity in entities if entity.key not in keys_of(entity.form)]
    assert len(entities) > 3000
    assert missed == []
