"""What a token means in a language. The compiled lexer asks once for each spelling and remembers."""

import re

from hubbub.text._vocabulary import Reading, Use
from hubbub.text.characters import SOUTHEAST_ASIAN, UNSPACED, script_of
from hubbub.text.grammar import Grammar
from hubbub.text.languages import ENGLISH
from hubbub.text.lexicon import UNLISTED_PRIOR, Lexicon, lexicon
from hubbub.text.segmenting import segment
from hubbub.text.spelling import as_key, hashtag_parts, lowered, shown, unaccented
from hubbub_schemas.posts import MAX_NAME_LENGTH

_MAX_WORD_LENGTH = 48
_MIN_WORD_LENGTH = 3
_MAX_PARTS = 6
_MAX_NAME_FREQUENCY = 4e-3
_APOSTROPHE = re.compile("['’ʼ]")
_ENGLISH_CLITIC = re.compile("(?<=.)['’ʼ](s|d|m|ll|re|ve)$", re.IGNORECASE)
_HIRAGANA = re.compile("[ぁ-ゖー]{1,4}")  # short runs of it are endings and particles
# Looking up an enum's member is slow, and this module is the extractor's hot spot.
_NONE, _IN_NAMES, _ENTITY = Use.NONE, Use.IN_NAMES, Use.ENTITY


class Reader:
    """Reads the tokens of one language's posts."""

    def __init__(self, language: str) -> None:
        self._language = language
        self._lexicon = lexicon(language)

    def word(self, token: str) -> Reading:
        if len(token) <= _MAX_WORD_LENGTH and token.isascii() and token.isalpha() and self._language != "tr":
            word = token.lower()
            return self._reading(token, word, word)
        whole = shown(token)
        word = self._lowered(whole)
        if not word or len(whole) > _MAX_WORD_LENGTH:
            return Reading("", "", UNLISTED_PRIOR, _NONE)
        if "'" not in word or word.endswith("n't") or word in self._lexicon.stop_words:
            return self._reading(whole, word, unaccented(word))
        form = _without_clitic(whole, self._lexicon.grammar)
        cuts = not whole.startswith(form), not whole.endswith(form)
        return self._reading(form, self._lowered(form), unaccented(word), *cuts)

    def hashtag(self, token: str) -> Reading:
        tag = shown(token[1:])
        word = self._lowered(tag)
        if not as_key(word).strip() or max(len(tag), len(word)) >= MAX_NAME_LENGTH:
            return Reading("", "", UNLISTED_PRIOR, _NONE)
        key, prior = self._lexicon.owner(word).fold(word)
        parts = hashtag_parts(tag)
        if not tag.isascii():
            parts = [word for part in parts for word in self.segment(part)]
            # A source's tag may hold any sign, and a part with this one would be remembered as a hashtag.
            parts = [part for part in parts if part[0] not in "#＃"]
        kept = tuple(parts[:_MAX_PARTS]) if len(parts) > 1 else ()
        return Reading(key, "#" + tag, prior, _ENTITY, unaccented(word), parts=kept)

    def segment(self, run: str) -> list[str]:
        """Cuts a script that has no spaces into words; other text comes back whole."""
        if UNSPACED.match(run) or SOUTHEAST_ASIAN.match(run):
            return segment(shown(run), japanese=self._language == "ja")
        return [run]

    def _lowered(self, form: str) -> str:
        if self._language == "tr" and "I" in form:
            # In Turkish the lower case of I is ı, but not in a foreign name or on a foreign keyboard.
            return max(lowered(form), lowered(form.replace("I", "ı")), key=self._lexicon.frequency)
        return lowered(form)

    def _reading(
        self, form: str, word: str, spelling: str, cut_before: bool = False, cut_after: bool = False
    ) -> Reading:
        owner = self._lexicon.owner(word)
        key, prior = owner.fold(word)
        if word in owner.stop_words or (owner.stemmer and owner.is_stop_word(word)) or word.endswith("n't"):
            use = _NONE
        elif prior >= owner.too_common and not _may_be_country_name(form, prior, owner):
            use = _IN_NAMES
        elif len(key) >= _MIN_WORD_LENGTH and key.isascii() and not key.isdigit():
            use = _ENTITY
        else:
            use = _ENTITY if _is_informative(form, key, owner) else _NONE
        return Reading(key, form, prior, use, spelling, prior != UNLISTED_PRIOR, cut_before, cut_after)


def _without_clitic(form: str, grammar: Grammar) -> str:
    """`Merkel` for `Merkel's` and `Élysée` for `l'Élysée`, but `O'Neill` stays whole."""
    if ending := _ENGLISH_CLITIC.search(form):
        return form[: ending.start()]
    pieces = _APOSTROPHE.split(form)
    head, tail = pieces[0], pieces[-1]
    if grammar.apostrophe_follows == "article" and head.lower() != "o":
        return tail or form
    return head if grammar.apostrophe_follows == "name" and len(head) > 1 else form


def _may_be_country_name(form: str, prior: float, owner: Lexicon) -> bool:
    """`Brasil`, `France` and `مصر` are among their own languages' commonest words, yet are names."""
    if owner.language == ENGLISH or prior >= _MAX_NAME_FREQUENCY:
        return False
    return not form.islower() or owner.grammar.has_syllable_words


def _is_informative(form: str, key: str, owner: Lexicon) -> bool:
    if key.isdigit() or (owner.language == "ja" and _HIRAGANA.fullmatch(key)):
        return False
    if len(key) == 2:
        return form.isupper() or owner.grammar.has_short_words or _is_short_word(key, owner)
    return len(key) >= _MIN_WORD_LENGTH


def _is_short_word(key: str, owner: Lexicon) -> bool:
    """Two letters of another script are a word, unless they are a particle, or a face drawn in letters."""
    script = script_of(key)
    if script in ("CJK", "HANGUL"):
        return True
    if script == "LATIN" or owner.language == ENGLISH:
        return False
    return 0 < owner.frequency(key) < owner.too_common or not owner.has_list
