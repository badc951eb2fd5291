"""What part each Unicode character plays in a text, and which script it belongs to."""

import re
import unicodedata
from enum import IntFlag
from functools import lru_cache

KANA = re.compile("[ぁ-ゖァ-ヺｦ-ﾝ]")
UNSPACED = re.compile("[々〆ぁ-ゖゝゞァ-ヺー-ヾㇰ-ㇿ㐀-䶿一-鿿\uf900-\ufaffｦ-ﾟ\U00020000-\U0003134f]")
# The letters and marks of Thai, Lao, Burmese and Khmer, which put spaces between clauses but not words.
SOUTHEAST_ASIAN = re.compile(
    "[\u0e01-\u0e3a\u0e40-\u0e4e\u0e81-\u0ece\u0edc-\u0edf\u1000-\u103f\u1780-\u17d3]"
)
# These signs repeat or shorten the word before them.
_REPEAT_SIGNS = "ๆฯໆៗ"
# What some scripts write inside a word, and Twitter therefore allows in a hashtag.
HASHTAG_JOINERS = "·־׳״་༌〃〜゛゜゠・～꙾"
# Variation selectors and the keycap, which are marks but make emoji.
_EMOJI_MARKS = "\ufe0e\ufe0f\u20e3"
# Letters by category, though they print as blanks.
_FILLERS = "\u115f\u1160\u3164\uffa0"
# Korean letters outside a syllable are emoticons, as for laughing or crying.
_LOOSE_JAMO = re.compile("[ㄱ-ㆎ]")
_STOPS = '.!?:|"“¡¿…。！？؟।\n\r'


class Role(IntFlag):
    LETTER = 1
    DIGIT = 2
    UNSPACED = 4  # a letter of a script that has no spaces between words
    MARK = 8
    INVISIBLE = 16
    SPACE = 32
    STOP = 64  # a capital after it says nothing about names
    OTHER = 128


def role_of(character: str) -> Role:
    category = unicodedata.category(character)
    if character in _STOPS:
        return Role.STOP
    if character.isspace() or character in _FILLERS or character in _REPEAT_SIGNS:
        return Role.SPACE
    if UNSPACED.match(character) or (category == "Lo" and SOUTHEAST_ASIAN.match(character)):
        return Role.UNSPACED
    if _LOOSE_JAMO.match(character):
        return Role.OTHER
    if category == "Nd":
        return Role.DIGIT
    if category == "Cf":
        return Role.INVISIBLE
    if category.startswith("M"):
        return Role.OTHER if character in _EMOJI_MARKS else Role.MARK
    return Role.LETTER if category.startswith("L") or _is_styled_letter(character) else Role.OTHER


def _is_styled_letter(character: str) -> bool:
    plain = unicodedata.normalize("NFKC", character)
    return len(plain) == 1 and plain.isascii() and plain.isalpha()


def script_of(word: str) -> str:
    """The script of a word's first letter as Unicode names it, such as `LATIN`; `CJK` includes kana."""
    for character in word:
        if character.isalpha():
            return _script_of_letter(character)
    return "LATIN"


@lru_cache(maxsize=8192)
def _script_of_letter(letter: str) -> str:
    return "CJK" if UNSPACED.match(letter) else unicodedata.name(letter, "").partition(" ")[0]
