"""Changes of spelling that need no word list."""

import re
import unicodedata

from hubbub.text.characters import HASHTAG_JOINERS, SOUTHEAST_ASIAN, UNSPACED

# Persian and the Indic scripts spell with the two joiners, so they stay in what is shown.
_JOINERS = "\u200c\u200d"
_UNPRINTABLE = {"Cc", "Cf", "Cs"}
_ARABIC_AND_HEBREW_VOWELS = [0x640, 0x670, *range(0x64B, 0x660), *range(0x591, 0x5BE), *range(0x5BF, 0x5C3)]
# The word lists have no joiners or vowel marks, and have one kind of apostrophe.
_AS_IN_WORD_LISTS = {
    **dict.fromkeys([*map(ord, _JOINERS), *_ARABIC_AND_HEBREW_VOWELS]),
    **str.maketrans("’ʼ", "''"),
}
# Hindi is often typed without its dot below, and with one sign for both nasals.
_VARIANT_LETTERS = {
    **str.maketrans("أإآٱىیةکؤёँ", "ااااييهكئеं", "़"),
    **{zero + digit: ord(str(digit)) for zero in (0x660, 0x6F0) for digit in range(10)},  # Arabic, Persian
}
# Vietnamese has two conventions for the vowel that carries the tone: `hoà` and `hòa`.
_LATE_TONE = re.compile("(?<!q)(o[àáảãạèéẻẽẹ]|u[ỳýỷỹỵ])$")
_STROKED_LETTERS = str.maketrans({"ı": "i", "ł": "l", "ø": "o", "đ": "d", "œ": "oe", "æ": "ae"})
# Marks on other letters are not accents: й is no kind of и, nor が of か.
_ACCENTS = re.compile("(?<=[a-zα-ω])[\u0300-\u036f]+")
_INNER_PUNCTUATION = re.compile(f"[-'\"._&{HASHTAG_JOINERS}]")
_PART = re.compile("[A-Z]{2,}s(?![a-z])|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+|一+")


def shown(text: str) -> str:
    """As written, but in plain letters and without invisible characters."""
    if not text.isprintable():
        text = "".join(
            character
            for character in " ".join(text.split())
            if character in _JOINERS or unicodedata.category(character) not in _UNPRINTABLE
        ).strip(_JOINERS)
    # The normal form takes one Thai vowel and one Lao vowel apart, as nobody writes them, and makes a tilde
    # of the wave dash that Windows types.
    return (
        unicodedata.normalize("NFKC", text.replace("～", "〜"))
        .replace("\u0e4d\u0e32", "\u0e33")
        .replace("\u0ecd\u0eb2", "\u0eb3")
    )


def lowered(form: str) -> str:
    """The spelling under which the word lists hold a shown form."""
    if form.isascii():
        return form.lower()
    return unicodedata.normalize("NFC", form.replace("İ", "i").casefold()).translate(_AS_IN_WORD_LISTS)


def unaccented(word: str) -> str:
    if word.isascii():
        return word
    letters = _ACCENTS.sub("", unicodedata.normalize("NFD", word).translate(_STROKED_LETTERS))
    return unicodedata.normalize("NFC", letters)


def as_key(word: str) -> str:
    """Drops what a hashtag could not hold, and unites letters that are typed for one another."""
    if not word.isalnum():
        word = _INNER_PUNCTUATION.sub("", word)
    return word if word.isascii() else _LATE_TONE.sub(_with_early_tone, plain_letters(word))


def plain_letters(word: str) -> str:
    return word.translate(_VARIANT_LETTERS)


def _with_early_tone(vowels: re.Match[str]) -> str:
    apart = unicodedata.normalize("NFD", vowels[0])
    return unicodedata.normalize("NFC", apart[0] + apart[2] + apart[1])


def name_key(name: str) -> str:
    """The key of a name that is taken as it stands: only case, spacing and a leading `#` are ignored."""
    return " ".join(lowered(shown(name)).removeprefix("#").split())


def hashtag_parts(tag: str) -> list[str]:
    """`NASA`, `Mars`, `2020` and `launch` for `NASAMars2020_launch`."""
    shape = tag if tag.isascii() else "".join(map(_shape_of, tag))
    return [tag[part.start() : part.end()] for part in _PART.finditer(shape)]


def _shape_of(character: str) -> str:
    if character in "_・〜゠־":
        return "_"
    if UNSPACED.match(character) or SOUTHEAST_ASIAN.match(character):
        return "一"
    return "0" if character.isdigit() else "A" if character.isupper() else "a"
