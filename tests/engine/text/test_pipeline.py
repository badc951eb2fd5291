import sys
from importlib.util import find_spec

import pytest

from hubbub.text import Extractor
from hubbub_schemas.errors import InputError
from hubbub_schemas.posts import Post
from hubbub_schemas.settings import ExtractionSettings
from tests.support.skipping import NO_SPACY_MODEL, skip_for

MODEL = "en_core_web_sm"
POST = Post(text="RT @desk: Maria Jensen flew to #Chicago on Monday to sue the United Nations https://t.co/x")


def with_model(**settings):
    if not find_spec(MODEL):
        skip_for(NO_SPACY_MODEL)
    return Extractor(ExtractionSettings(spacy_model=MODEL, **settings))


@pytest.fixture(scope="module")
def adding():
    return with_model()


def kinds(extractor, post):
    return {entity.key: entity.kind for entity in extractor.extract([post])[0].entities}


def test_typed_entities_alone():
    assert kinds(with_model(spacy_only=True), POST) == {
        "maria jensen": "person",
        "chicago": "place",
        "united nations": "organisation",
    }


def test_typed_entities_are_added_to_the_lexers(adding):
    typed = {"maria jensen": "person", "united nations": "organisation"}
    assert kinds(adding, POST) == kinds(Extractor(), POST) | typed
    assert kinds(adding, Post(text="A storm is flooding Chicago"))["chicago"] == "place"


def test_given_entities_and_other_languages_are_left_alone(adding):
    posts = [Post(text=POST.text, entities=["ferry"]), Post(text="Maria Jensen llega a Chicago", lang="es")]
    assert adding.extract(posts) == Extractor().extract(posts)


def test_odd_texts_do_not_disturb_their_batch(adding):
    odd = [Post.model_construct(text=text) for text in ("", "\ud83d", "\0 Maria\u200b Jensen \udc00")]
    assert adding.extract([*odd, POST])[-1] == adding.extract([POST])[0]


def test_new_words_leave_no_strings_behind(adding):
    strings = adding._pipeline._nlp.vocab.strings
    before = len(strings)
    adding.extract([Post(text=f"Mayor Zorb{n} visits Quill{n}") for n in range(100)])
    assert len(strings) == before


@pytest.mark.parametrize(
    ("settings", "remedy"),
    [
        ({"spacy_model": "xx_absent_sm"}, "-m spacy download xx_absent_sm"),
        ({"spacy_model": "blank:en"}, "finds no people"),
        ({"spacy_only": True}, "--spacy-model"),
    ],
)
def test_an_unusable_model_names_the_remedy(settings, remedy):
    with pytest.raises(InputError, match=remedy):
        Extractor(ExtractionSettings(**settings))


def test_spacy_without_its_libraries_names_the_remedy(monkeypatch):
    monkeypatch.setitem(sys.modules, "spacy", None)
    with pytest.raises(InputError, match=r"pip install spacy && .* -m spacy download en_core_web_sm"):
        Extractor(ExtractionSettings(spacy_model=MODEL))
