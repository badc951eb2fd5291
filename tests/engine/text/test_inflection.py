"""The forms of one word are one entity, and the words of scripts that part them differently are found."""

import sys

import pytest

from hubbub.text import keys_of, segmenting
from tests.support.extraction import extract, forms, keys

FORMS = [
    ("ru", "прорыв прорыва прорывом #Прорыв"),
    ("ru", "канал канала канале"),
    ("ru", "Киев Киева Киеве"),
    ("ru", "Заречинск Заречинска Заречинском"),
    ("uk", "Київ Києва Києві"),
    ("uk", "Харків Харкова Харкові"),
    ("uk", "пожежа пожежі пожежею"),
    ("pl", "Warszawa Warszawie Warszawy"),
    ("cs", "požár požáru požárem"),
    ("fi", "tulipalo tulipalon tulipalossa"),
    ("el", "σεισμός σεισμού σεισμό"),
    ("hu", "Varnfalva Varnfalván Varnfalvára"),
    ("tr", "fabrika fabrikada fabrikası fabrikasında"),
    ("tr", "uçak uçağı uçağın"),
    ("tr", "Karsova Karsovada Karsovaya Karsova'nın"),
    ("tr", "Dumanköy Dumanköye Dumanköyden dumankoyun"),
    ("hi", "लड़की लड़कियों लडकी"),
    ("he", "שריפה השריפה בשריפה שריפות"),
    ("he", 'צה"ל צה״ל'),
    ("fa", "زلزله زلزله\u200cها"),
    ("ar", "لبنان للبنان بلبنان اللبناني اللبنانية اللبنانيين"),
    ("ar", "بيروت ببيروت لبيروت وبيروت بيـــروت"),
    ("ar", "انفجار الإنفجار انفجارات بانفجار انفجاراً"),
    ("ar", "مصاب المصابين مصابون"),
    ("ar", "مدينة المدينه مدينتنا"),
    ("ar", "سد السد بالسد للسد"),
    ("ar", "برزانة ببرزانه ولبرزانة"),
    ("ar", "#كوفيد_١٩ #كوفيد_19"),
    ("vi", "hoà hòa"),
    ("ja", "#ゆら〜り祭 #ゆら～り祭"),
]


@pytest.mark.parametrize(("language", "spellings"), FORMS)
def test_forms_share_a_key_and_blocking_any_blocks_it(language, spellings):
    (key,) = {keys(spelling, lang=language)[0] for spelling in spellings.split()}
    assert all(key in keys_of(spelling) for spelling in spellings.split())


@pytest.mark.parametrize(("language", "spellings"), [each for each in FORMS if "#" not in each[1]])
def test_a_senders_entity_has_the_key_of_that_word_in_a_text(language, spellings):
    first, *_, last = spellings.split()
    if language != "vi":
        assert keys("", lang=language, entities=[last]) == keys(first, lang=language)
    assert forms("", lang=language, entities=[last]) == [last]


@pytest.mark.parametrize(
    ("language", "words"),
    [("ru", "Ростов рост"), ("ar", "البحرين البحر"), ("ar", "كورونا كوريا"), ("tr", "hastane hasta")],
)
def test_a_word_that_only_looks_inflected_stays_apart(language, words):
    assert len(keys(words, lang=language)) == 2


def test_a_name_keeps_its_english_key_and_a_stem_takes_none_by_chance():
    assert keys("Obaman", lang="fi") == keys("Obamanın", lang="tr") == keys("Obama")
    assert not keys_of("Cara") & set(keys("car"))


def test_a_blocked_name_covers_the_key_that_it_had_before_stemming():
    assert "москве" in keys_of("Москве")
    assert "اسكندريه" in keys_of("الإسكندرية")


def test_every_form_has_the_frequency_of_them_all():
    priors = {extract(form, lang="ru").entities[0].prior for form in ("пожар", "пожарах", "пожарами")}
    assert len(priors) == 1
    assert priors.pop() > 1e-5


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("hi", "मठ में आग है", ["मठ", "आग"]),
        ("vi", "Lũ đã làm vỡ đê", ["Lũ", "vỡ", "đê"]),
        ("vi", "động đất ở đây", ["động", "đất"]),
        ("ru", "Это был яд", ["яд"]),
        ("th", "ไฟป่าที่เชียงใหม่และโกดังๆ", ["ไฟป่า", "เชียงใหม่", "โกดัง"]),
        ("tr", "Dumanköyde heyelanın çamuru", ["Dumanköyde", "heyelanın", "çamuru"]),
        ("ar", "والله مش عارفين ليه الزلزال ده", ["عارفين", "الزلزال"]),
    ],
)
def test_the_words_that_count_in_an_untagged_post(language, text, expected):
    assert (extract(text).language, forms(text)) == (language, expected)


@pytest.mark.parametrize("tag", ["#ゆら〜りミナト祭", "#col·legi", "#צה״ל", "#תל־אביב", "#བོད་སྐད"])
def test_a_hashtag_keeps_its_scripts_joiners(tag):
    assert forms(f"{tag}〜 ")[0] == tag


def test_foreign_names_do_not_make_a_post_foreign():
    assert extract("Dumanköy welcomes Işıkoğlu").language == "en"


def test_a_joiner_ends_an_english_hashtag():
    assert forms("#floods·Varnholm") == ["#floods", "Varnholm"]


def test_the_words_of_a_hashtag_count_even_in_a_long_arabic_post():
    text = "سيول جارفة تغرق شوارع وأحياء ومدارس وأسواق ومزارع وجسور وأنفاق ومخازن ومصانع وحدائق وملاعب وفنادق"
    assert set(keys("الكويت أمطار", lang="ar")) < set(keys(f"{text} #أمطار_الكويت"))
    assert forms("#น้ำท่วมเชียงใหม่")[1:] == ["น้ำท่วม", "เชียงใหม่"]


@pytest.fixture
def _new_segmenters():
    segmenting.segmenter.cache_clear()
    yield
    segmenting.segmenter.cache_clear()


@pytest.mark.usefixtures("_new_segmenters")
def test_khmer_is_cut_with_the_extra():
    pytest.importorskip("icu4py")
    assert forms("ភ្លើងឆេះឃ្លាំង") == ["ភ្លើង", "ឆេះ", "ឃ្លាំង"]


@pytest.mark.usefixtures("_new_segmenters")
def test_without_the_extra_one_warning_names_it(monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "icu4py.breakers", None)
    assert forms("ភ្លើងឆេះ ភ្នំពេញ") == ["ភ្លើងឆេះ", "ភ្នំពេញ"]
    assert caplog.text.count("hubbub[icu]") == 1
