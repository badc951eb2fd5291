"""Splits text into the words by which it is searched. Queries and databases all use this one rule."""

import re
import unicodedata
from functools import cache

MAX_WORD_LENGTH = 64
_NOT_WORDS = re.compile(r"https?://\S+|&(?:amp|lt|gt);")
_ASCII_WORD = re.compile(f"[a-z0-9]{{1,{MAX_WORD_LENGTH}}}")
# Accents, Hebrew points, Arabic vowels and tatweel, and invisible characters, which people may not type.
_IGNORED = re.compile(
    "[\u00ad\u0300-\u036f\u0591-\u05bd\u05c1\u05c2\u0640\u064b-\u0652\u200c\u200d\ufe00-\ufe0f]"
)
# In these scripts no space marks the end of a word. Each character counts as a word, so a query is a phrase.
_UNSPACED = (
    "\u0e00-\u0eff"  # Thai and Lao
    "\u1000-\u109f\u1780-\u17d3"  # Myanmar and Khmer
    "\u3005\u3041-\u30fa\u30fc-\u30ff"  # Japanese
    "\u3400-\u9fff\U00020000-\U0003134f"  # Chinese
    "\uac00-\ud7a3"  # Korean, which writes particles onto its words
    "\u2600-\u27bf\U0001f000-\U0001faff"  # Emoji
)


def search_words(text: str) -> list[str]:
    """In lower case, with no accents, links or punctuation."""
    text = _NOT_WORDS.sub(" ", text)
    if text.isascii():
        return _ASCII_WORD.findall(text.lower())
    plain = _IGNORED.sub("", unicodedata.normalize("NFKD", text).casefold()).replace("ı", "i")
    return [word[:MAX_WORD_LENGTH] for word in _word().findall(unicodedata.normalize("NFC", plain))]


@cache
def _word() -> re.Pattern[str]:
    """`\\w` leaves out the vowel signs of Indic scripts, which are marks."""
    marks = "".join(chr(code) for code in range(0x0900, 0x0E00) if unicodedata.category(chr(code))[0] == "M")
    letter = rf"[^\W_{_UNSPACED}]"
    return re.compile(f"{letter}+(?:[{marks}]+{letter}*)*|[{_UNSPACED}]")
