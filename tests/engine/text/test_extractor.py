import subprocess
import sys

import pytest
from pydantic import TypeAdapter

from hubbub.text import Extractor
from hubbub_schemas.extraction import NO_POSITION, Extraction
from hubbub_schemas.posts import MAX_ENTITIES, Post
from hubbub_schemas.settings import ExtractionSettings
from tests.support.extraction import extract, forms, keys


def test_each_kind_of_entity_is_found_in_the_order_of_the_text():
    found = extract("The floods in Varnholm hit $KSTL, says @River_Watch #evacuation https://example.org/a")
    assert [entity[:3] for entity in found.entities] == [
        ("flood", "floods", "word"),
        ("varnholm", "Varnholm", "name"),
        ("hit", "hit", "word"),
        ("$kstl", "$KSTL", "cashtag"),
        ("says", "says", "word"),
        ("@river_watch", "@River_Watch", "mention"),
        ("evacuation", "#evacuation", "hashtag"),
    ]
    assert (found.words, found.hashtags, found.mentions, found.links) == (6, 2, 1, 1)


@pytest.mark.parametrize(
    "noise",
    [
        "the and because people",
        "2012 3rd 10pm 20h30 7.4 #1 $5",
        "&amp; &gt; &quot; &#39;",
        "http://t.co/Zebra www.zebra.example pic.example.com/zebra zebra@mail.example",
        "RT @zebra: via @zebra",
        "couldn't dont thats we'll",
        "😀 ™ ❤️ 1️⃣ ㅋㅋㅋ",
    ],
)
def test_what_says_nothing_is_no_entity(noise):
    assert keys(f"volcano {noise} ash", lang="en") == ["volcano", "ash"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Merkel’s O'Neill", ["merkel", "oneill"]),
        ("COVID-19 K-pop AT&T U.S.A.", ["covid19", "kpop", "att", "usa"]),
        ("EU eu MH370", ["eu", "mh370"]),
        ("Zebra.com outage", ["zebra", "outage"]),
        ("goooooal", ["goal"]),
        ("wildfires crashes cities news Vegas", ["wildfire", "crash", "cities", "news", "vegas"]),
        ("@ana@hive.example, @bo.sky.example. @cy.Next", ["@ana@hive.example", "@bo.sky.example", "@cy"]),
        ("#one#two", ["one", "two"]),
    ],
)
def test_keys(text, expected):
    assert keys(text, lang="en") == expected


def test_the_rarest_words_are_kept():
    post = Post(text="water quokka money zeppelin music")
    (found,) = Extractor(ExtractionSettings(max_words=2)).extract([post])
    assert [entity.key for entity in found.entities] == ["quokka", "zeppelin"]


def test_priors_are_word_frequencies_and_never_zero():
    import wordfreq

    common, unknown = extract("earthquake Varnholm").entities
    assert common.prior == pytest.approx(wordfreq.word_frequency("earthquake", "en"), rel=0.01)
    assert 0 < unknown.prior < 1e-6


def test_only_neighbours_have_consecutive_positions():
    found = extract("Mira Kestrel's ferry, harbour of Varnholm-Skarn")
    at = {entity.key: entity.position for entity in found.entities}
    assert at["kestrel"] - at["mira"] == at["skarn"] - at["varnholm"] == 1
    assert min(at["ferry"] - at["kestrel"], at["harbour"] - at["ferry"], at["varnholm"] - at["harbour"]) > 1


def test_a_name_is_shown_with_its_common_words():
    assert forms("a march from New Varnholm to the Kestrel House") == [
        "march",
        "New Varnholm",
        "Kestrel House",
    ]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Storm closes the bridge in Boston", ["boston"]),
        ("Peter Baker resigns from the board", ["peter", "baker"]),
        ("Storm Closes Bridge Near Varnholm", ["varnholm"]),
    ],
)
def test_capitals_mark_names_only_where_they_are_a_choice(text, names):
    assert [entity.key for entity in extract(text).entities if entity.kind == "name"] == names


def test_a_hashtag_stays_whole_and_adds_its_parts():
    whole, *parts = extract("#NASAKestrelLaunch2026").entities
    assert whole[:3] == ("nasakestrellaunch2026", "#NASAKestrelLaunch2026", "hashtag")
    assert [part.key for part in parts] == ["nasa", "kestrel", "launch"]
    assert {part.position for part in parts} == {NO_POSITION}


def test_a_hashtag_and_its_word_are_one_entity():
    assert forms("flood FLOODS #Floods") == ["#Floods"]


def test_a_word_cut_off_by_the_source_is_dropped():
    assert keys("and so on " * 13 + "volcano erup… https://t.co/abc") == ["volcano"]
    assert keys("volcano erupts…") == ["volcano", "erupts"]


def test_a_sources_tags_overrule_the_text():
    found = extract("#KestrelBridge shut #ferry", tags=["kestrelbridge", "#Varnholm"])
    assert [entity.form for entity in found.entities if entity.kind == "hashtag"] == [
        "#KestrelBridge",
        "#Varnholm",
    ]
    assert ("ferry", "ferry", "word") in [entity[:3] for entity in found.entities]
    assert found.hashtags == 2


def test_given_entities_replace_extraction_and_are_not_folded():
    given = ["Windows", "windows", "C++", "C#", " ", {"name": "Mira  Kestrel", "kind": "person"}]
    assert keys("volcano", entities=given) == ["windows", "c++", "c#", "mira kestrel"]
    assert extract("volcano", entities=given).entities[-1].kind == "person"
    assert keys("volcano", entities=[]) == []


def test_a_stuffed_post_is_capped_but_counted():
    text = " ".join(f"#TagNumber{n} @user{n} word{n}" for n in range(200))
    (found,) = Extractor(ExtractionSettings(max_words=20)).extract([Post(text=text)])
    assert len(found.entities) == MAX_ENTITIES
    assert (found.words, found.hashtags, found.mentions) == (200, 200, 200)


@pytest.mark.parametrize(
    "copy",
    [
        "RT @mira: Café fire on Kestrel Road",
        "CAFE FIRE, on #Kestrel road!!! 🔥 https://t.co/x 17",
        "@someone 𝐂𝐚𝐟𝐞 fi\u200bre on Kestrel Road",
    ],
)
def test_copies_share_a_fingerprint(copy):
    assert extract(copy).fingerprint == extract("Café fire on Kestrel Road").fingerprint


def test_different_posts_do_not():
    texts = ["dog bites man", "man bites dog", "dog bites a man", "@ana", "@bo"]
    found = [*map(extract, texts), extract("", entities=["a", "b"]), extract("", entities=["a", "c"])]
    assert len({each.fingerprint for each in found}) == len(found)


def test_an_extraction_survives_json():
    found = extract("Floods in #Varnholm")
    adapter = TypeAdapter(Extraction)
    assert adapter.validate_json(adapter.dump_json(found)) == found


def test_results_ignore_the_hash_seed_and_need_no_heavy_import():
    text = "Las inundaciones de #SanVarnholm y el río"
    script = (
        "import sys; from hubbub.text import Extractor; from hubbub_schemas.posts import Post\n"
        f"print(ascii(Extractor().extract([Post(text={text!a})])[0]), 'spacy' in sys.modules)"
    )
    output = subprocess.check_output([sys.executable, "-c", script], env={"PYTHONHASHSEED": "7"}, text=True)
    assert output.strip() == f"{extract(text)!a} False"
