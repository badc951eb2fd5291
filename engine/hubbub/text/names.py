"""Names that come from outside the lexer: from a sender, a model or an operator."""

from itertools import chain

from hubbub.text._scanner import split
from hubbub.text._vocabulary import Use
from hubbub.text.characters import script_of
from hubbub.text.grammar import GRAMMARS
from hubbub.text.inflection.arabic import without_article
from hubbub.text.languages import ENGLISH, LANGUAGE_OF_SCRIPT
from hubbub.text.lexicon import UNLISTED_PRIOR, lexicon
from hubbub.text.readings import Reader
from hubbub.text.spelling import as_key, lowered, name_key, shown, unaccented
from hubbub_schemas.extraction import FoundEntity
from hubbub_schemas.posts import MAX_NAME_LENGTH

# The languages that fold words in their own ways, where a script has several.
_SHARING_A_SCRIPT = {
    "ARABIC": ["ar", "fa", "ur"],
    "CJK": ["ja", "zh"],
    "CYRILLIC": ["ru", "bg", "mk", "sr", "uk"],
    "DEVANAGARI": ["hi", "ne"],
}
_NOT_LATIN = {*LANGUAGE_OF_SCRIPT.values(), *chain(*_SHARING_A_SCRIPT.values())}
_SHARING_A_SCRIPT["LATIN"] = sorted(GRAMMARS.keys() - _NOT_LATIN | {ENGLISH})


def entity_named(name: str, kind: str, language: str) -> FoundEntity:
    """An entity that is taken as it stands: a sender's `Windows` is not `window`, nor `C++` `C#`.

    One word of a language that inflects its names gets the key that it would have in the text.
    """
    key = name_key(name)[:MAX_NAME_LENGTH]
    owner = lexicon(language).owner(key)
    prior = owner.frequency(key) or UNLISTED_PRIOR
    if owner.stemmer and split(key) == [("word", key)]:
        reading = Reader(language).word(shown(name).strip().removeprefix("#"))
        if reading.key:
            key, prior = reading.key, reading.prior
    return FoundEntity(key, shown(name).strip()[:MAX_NAME_LENGTH], shown(kind), prior)


def keys_of(name: str) -> set[str]:
    """The keys that a typed name stands for, in any language.

    `Lance Armstrong` stands for both words, for `#LanceArmstrong` and `@LanceArmstrong`, and for the whole
    name as a model or a sender gives it. `#name` stands for that hashtag, which is also the word but not
    its parts; `@name` and `$NAME` stand for themselves alone.
    """
    name = shown(name).strip()
    return whole_keys_of(name) | (set() if name.startswith(("#", "@", "$")) else _word_keys(name) - {""})


def entity_words(name: str) -> list[str]:
    """The words of a name that may be entities. A name of one word, or a tag, gives none."""
    name = shown(name).strip()
    words = [] if name.startswith(("#", "@", "$")) else sorted(_words(name))
    return [word for word in words if not _is_common_word(word)] if len(words) > 1 else []


def whole_keys_of(name: str) -> set[str]:
    """As `keys_of`, without the keys of the name's separate words."""
    name = shown(name).strip()
    keys = {name_key(name)}
    if name.startswith("#"):
        keys |= _hashtag_keys(name[1:])
    elif name and not name.startswith(("@", "$")):
        joined = "".join(name.split())
        keys |= _hashtag_keys(joined)
        if joined.isascii():
            keys |= {f"@{joined.lower()}", f"${joined.lower()}"}
    return keys - {""}


def _readers(text: str) -> list[Reader]:
    """One for each language that folds this script in its own way. `_plain_keys` covers the others."""
    script = script_of(text)
    return list(map(Reader, _SHARING_A_SCRIPT.get(script, [LANGUAGE_OF_SCRIPT.get(script, ENGLISH)])))


def _plain_keys(text: str) -> set[str]:
    """Its keys without stemming. A checkpoint from rules that had no stemmers holds such keys."""
    word = lowered(text)
    return {as_key(word), as_key(unaccented(word)), without_article(as_key(word))}


def _hashtag_keys(tag: str) -> set[str]:
    return _plain_keys(tag) | {reader.hashtag("#" + tag).key for reader in _readers(tag)}


def _words(name: str) -> set[str]:
    tokens = [token for kind, token in split(name) if kind in ("word", "run")]
    return {word for token in tokens for reader in _readers(token) for word in reader.segment(token)}


def _word_keys(name: str) -> set[str]:
    words, keys = _words(name), set()
    for word in words:
        readings = [reader.word(word) for reader in _readers(word)]
        if len(words) == 1 or not _is_common_word(word):
            keys |= _plain_keys(word) | {reading.key for reading in readings if reading.use == Use.ENTITY}
    return keys


def _is_common_word(word: str) -> bool:
    """Whether it is an uncapitalised common word: blocking `Banco de España` must not block `DE`."""
    return not word[0].isupper() and any(reader.word(word).use != Use.ENTITY for reader in _readers(word))
