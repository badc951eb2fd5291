"""Tells which legacy code page some text was saved in."""

import re
from collections import Counter

# Each code page with the languages it was made for. In a tie the earlier one wins.
_CODE_PAGES = {
    "cp1252": ("fr", "es", "de", "pt", "it", "sv", "da", "is"),
    "cp1250": ("pl", "cs", "hu", "ro", "sh"),
    "cp1251": ("ru", "uk", "bg"),
    "cp1254": ("tr",),
    "cp1253": ("el",),
    "cp1255": ("he",),
    "cp1256": ("ar", "fa"),
    "cp1257": ("lt", "lv"),
    "mac_roman": ("fr", "es", "de", "pt"),
    "cp850": ("fr", "es", "de", "pt"),
}
_UNSPACED_CODE_PAGES = {"cp932": "ja", "gb18030": "zh", "cp949": "ko", "cp950": "zh", "cp874": "th"}
_COMMON_THAI = "กงดตทนบปมยรลวสหอคะัาิีเแไ่้"  # wordfreq has no Thai.
_WORD_WITH_HIGH_BYTES = re.compile(rb"[A-Za-z\x80-\xff]+")
_WORD = re.compile(r"[^\W\d_]{2,}")
_MAX_WORDS = 300


def guess_code_page(data: bytes) -> str:
    """The page under which the most words are real ones. Letter statistics confuse the Latin pages."""
    found = (word for word in _WORD_WITH_HIGH_BYTES.findall(data[: 2**17]) if not word.isascii())
    words = [word for word, _ in Counter(found).most_common(_MAX_WORDS)]
    sample = b" ".join(words)
    high_bytes = _count_non_ascii(sample.decode("latin-1"))
    best, best_count = "cp1252", 0
    for page in _CODE_PAGES:
        count = _letters_in_real_words(sample, page)
        if count > best_count:
            best, best_count = page, count
        if best_count >= 0.8 * high_bytes:
            break
    # Scripts written without spaces show as long runs of high bytes that make no words.
    if best_count < high_bytes / 3 and high_bytes > max(len(sample) / 2, 3 * len(words)):
        shares = {page: _share_of_common_characters(sample, page) for page in _UNSPACED_CODE_PAGES}
        if max(shares.values()) >= 0.5:
            return max(shares, key=shares.__getitem__)
        # Names are in no word list. These are not Western, since nearly all their letters would be accented,
        # so they are taken for Cyrillic if that makes each start with a capital.
        if best != "cp1253" and sample.decode("cp1251", "replace").istitle():
            return "cp1251"
    return best


def _letters_in_real_words(sample: bytes, page: str) -> int:
    # Imported late, like the word lists themselves: most input is UTF-8 and never needs them.
    from wordfreq import get_frequency_dict

    words = [word for word in _WORD.findall(sample.decode(page, "replace")) if not word.isascii()]
    # A capital inside a word is the usual sign of a wrong page.
    plausible = [word for word in words if word[1:] == word[1:].lower() or word.isupper()]
    lists = [get_frequency_dict(language, "small") for language in _CODE_PAGES[page]] if plausible else []
    return sum(
        _count_non_ascii(word) for word in plausible if any(word.casefold() in known for known in lists)
    )


def _count_non_ascii(text: str) -> int:
    return len(text) - len(text.encode("ascii", "ignore"))


def _share_of_common_characters(data: bytes, page: str) -> float:
    from wordfreq import top_n_list

    language = _UNSPACED_CODE_PAGES[page]
    common = set(_COMMON_THAI if language == "th" else "".join(top_n_list(language, 2000, "small")))
    characters = [character for character in data[: 2**14].decode(page, "replace") if not character.isascii()]
    return sum(character in common for character in characters) / (len(characters) or 1)
