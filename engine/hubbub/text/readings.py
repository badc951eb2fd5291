"""What a token means in a language. The compiled lexer asks once for each spelling and remembers."""

import re

from hubbub.text._lexer import Reading, Use
from hubbub.text.characters import UNSPACED, script_of
from hubbub.text.languages import ENGLISH
from hubbub.text.lexicon import TOO_COMMON, UNLISTED_PRIOR, Lexicon, lexicon
from hubbub.text.segmenting import segment
from hubbub.text.spelling import as_key, hashtag_parts, lowered, shown, unaccented
from hubbub_schemas.posts import MAX_NAME_LENGTH

_LONGEST_WORD = 48
_SHORTEST_WORD = 3
_MOST_PARTS = 6
_APOSTROPHE = re.compile("['’ʼ]")
_NUMBER = re.compile(r"(\d+\D{0,2})+")  # 2012, 3rd, 10pm, 20h30
_HIRAGANA = re.compile("[ぁ-ゖー]{1,4}")  # short runs of it are endings and particles
# `dont` is a contraction because `don't` is far commoner; `well` and `hell` are words of their own.
_CONTRACTION_RATIO = 8
_NOTHING = Reading("", "", UNLISTED_PRIOR, Use.NONE)


class Reader:
    """Reads the tokens of one language's posts."""

    def __init__(self, language: str) -> None:
        self._lexicon = lexicon(language)

    def word(self, token: str) -> Reading:
        if token.isascii() and token.isalpha():
            form, word, trimmed = token, token.lower(), False
        else:
            form = shown(token)
            word = lowered(form)
            trimmed = "'" in word
        if not 0 < len(word) <= _LONGEST_WORD or (word[0].isdigit() and _NUMBER.fullmatch(word)):
            return _NOTHING
        spelling = word if word.isascii() else unaccented(word)
        if self._lexicon.language == "tr" and "I" in form:
            word = max(word, lowered(form.replace("I", "ı")), key=self._lexicon.frequency)
        owner = self._lexicon.owner(word)
        if trimmed and not word.endswith("n't"):
            form = _without_clitic(form, self._lexicon.grammar.elides and not word.endswith("'s"), owner)
            word = lowered(form)
            owner = self._lexicon.owner(word)
        key, prior = owner.fold(word)
        use = _use_of(form, word, key, prior, owner)
        return Reading(key, form, prior, use, spelling, listed=prior != UNLISTED_PRIOR, trimmed=trimmed)

    def hashtag(self, token: str) -> Reading:
        tag = shown(token[1:])
        word = lowered(tag)
        if not as_key(word) or max(len(tag), len(word)) >= MAX_NAME_LENGTH:
            return _NOTHING
        key, prior = self._lexicon.owner(word).fold(word)
        parts = [word for part in hashtag_parts(tag) for word in self.segment(part)]
        return Reading(
            key,
            "#" + tag,
            prior,
            Use.ENTITY,
            unaccented(word),
            listed=prior != UNLISTED_PRIOR,
            parts=tuple(parts[:_MOST_PARTS]) if len(parts) > 1 else (),
        )

    def segment(self, run: str) -> list[str]:
        """Cuts Japanese or Chinese into words; other text comes back whole."""
        if run.isascii() or not UNSPACED.match(run):
            return [run]
        return segment(shown(run), japanese=self._lexicon.language == "ja")


def _without_clitic(form: str, elides: bool, owner: Lexicon) -> str:
    """`Merkel` for `Merkel's` and `Élysée` for `l'Élysée`, but `O'Neill` and `aujourd'hui` stay whole."""
    head, *_, tail = _APOSTROPHE.split(form) * 2
    if owner.is_stop_word(lowered(form)):
        return form
    if elides and lowered(head) != "o":
        return tail or form
    return form if len(head) < 2 or (tail[:1].isupper() and len(tail) > 2) else head


def _use_of(form: str, word: str, key: str, prior: float, owner: Lexicon) -> Use:
    if owner.is_stop_word(word) or not key or key.isdigit():
        return Use.NONE
    if (
        owner.language == ENGLISH
        and word.endswith(("t", "s", "ve", "re", "ll"))
        and _is_contraction(word, owner)
    ):
        return Use.NONE
    if prior >= TOO_COMMON:
        return Use.IN_NAMES
    if owner.language == "ja" and _HIRAGANA.fullmatch(word):
        return Use.NONE
    if len(key) >= _SHORTEST_WORD:
        return Use.ENTITY
    is_short_name = len(key) == 2 and (form.isupper() or script_of(key) in ("CJK", "HANGUL"))
    return Use.ENTITY if is_short_name else Use.NONE


def _is_contraction(word: str, english: Lexicon) -> bool:
    if "'" in word:
        return word.endswith("n't")
    cut = -1 if word.endswith(("t", "s")) else -2
    head, tail = word[:cut], word[cut:]
    if tail != "t" and not english.is_stop_word(head):
        return False
    return english.frequency(f"{head}'{tail}") > _CONTRACTION_RATIO * english.frequency(word)
