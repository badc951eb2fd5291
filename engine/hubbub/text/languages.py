"""Language tags, and the word lists that wordfreq, spaCy and PyThaiNLP ship for each language.

The lists are read from the installed packages without importing them, which would take over two seconds.
"""

import gzip
import math
import re
import runpy
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.util import find_spec
from itertools import islice
from pathlib import Path

import msgpack

from hubbub.text._frequencies import Frequencies, Guesser
from hubbub_schemas.errors import HubbubError

ENGLISH = "en"
LANGUAGE_OF_SCRIPT = {
    "ARABIC": "ar",
    "ARMENIAN": "hy",
    "BENGALI": "bn",
    "CJK": "zh",
    "CYRILLIC": "ru",
    "DEVANAGARI": "hi",
    "ETHIOPIC": "am",
    "GREEK": "el",
    "GUJARATI": "gu",
    "HANGUL": "ko",
    "HEBREW": "he",
    "KANNADA": "kn",
    "KHMER": "km",
    "LAO": "lo",
    "LATIN": ENGLISH,
    "MALAYALAM": "ml",
    "MYANMAR": "my",
    "SINHALA": "si",
    "TAMIL": "ta",
    "TELUGU": "te",
    "THAI": "th",
}
# Withdrawn codes that sources still send, close relatives, and the three-letter codes and names of exports.
_OTHER_TAGS = {
    "ar": "ara arabic acm aeb afb apc arb arq ary arz",
    "de": "deu ger german",
    "en": "eng english",
    "es": "spa spanish",
    "fa": "fas per pes prs farsi persian",
    "fr": "fra fre french",
    "he": "iw heb hebrew",
    "hi": "hin hindi",
    "hr": "bs sh",
    "id": "in ind indonesian",
    "it": "ita italian",
    "ja": "jpn japanese",
    "nb": "no",
    "pt": "por portuguese",
    "ru": "rus russian",
    "th": "tha thai",
    "tl": "fil",
    "tr": "tur turkish",
    "uk": "ukr ukrainian",
    "vi": "vie vietnamese",
    "zh": "cmn yue zho chi chinese",
}
_ALIASES = {tag: language for language, tags in _OTHER_TAGS.items() for tag in tags.split()}
_WORDFREQ_NAMES = {"hr": "sh", "nn": "nb", "sr": "sh", "tl": "fil"}
# Japanese and Chinese are recognised by their script. The others have the same word list as another language,
# or nearly, so Malay is taken for Indonesian.
_NOT_GUESSED = {"ja", "zh", "ms", "nn", "sr"}
# Rarity among posts, in centibels beside English. A language with little text needs more evidence.
_HANDICAPS = {
    ENGLISH: 0,
    **dict.fromkeys(["ar", "de", "es", "fr", "hi", "id", "it", "ko", "pt", "ru", "tl", "tr"], 200),
}
_USUAL_HANDICAP = 450
_COMMON_RARITY = 400  # Zipf 5: about a thousand words a language
RARITIES = 600  # The lists end at a frequency of one in a million.
_THAI_COUNT = re.compile(r"^([ก-๎]+)\t(\d\d+)$", re.MULTILINE)  # A word that was met ten times or more.
# Letters that tell a language from the others of its script.
_OWN_LETTERS = {
    "ARABIC": {"ur": re.compile("[ٹڈڑںہے]"), "fa": re.compile("[پژکی]")},
    "CYRILLIC": {"uk": re.compile("[іїєґ]")},
    "LATIN": {
        "tr": re.compile("[ğışĞİŞ]"),
        "vi": re.compile("[ơưẠ-ỹ]"),
        "pl": re.compile("[łńśźż]"),
        "cs": re.compile("[ěřů]"),
        "hu": re.compile("[őű]"),
    },
}


@cache
def package_folder(package: str) -> Path:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise HubbubError(f"Hubbub reads word lists from {package}. Install it: pip install {package}")
    return Path(spec.origin).parent


def _frequency_file(language: str) -> Path:
    # The small lists stop at a frequency of one in a million, below which a prior changes no weight.
    return package_folder("wordfreq") / "data" / f"small_{_WORDFREQ_NAMES.get(language, language)}.msgpack.gz"


def _stop_word_file(language: str) -> Path:
    return package_folder("spacy") / "lang" / language / "stop_words.py"


@cache
def known_languages() -> frozenset[str]:
    with_stop_words = {path.parent.name for path in package_folder("spacy").glob("lang/*/stop_words.py")}
    lists = package_folder("wordfreq").glob("data/small_*.msgpack.gz")
    with_frequencies = {path.name.removeprefix("small_").partition(".")[0] for path in lists}
    named = with_stop_words | with_frequencies | set(LANGUAGE_OF_SCRIPT.values())
    return frozenset(_ALIASES.get(language, language) for language in named)


@lru_cache(maxsize=1024)
def language_named(tag: str) -> str | None:
    """`pt` for `pt-BR` or `PT_br`; None for `und` and whatever else there are no lists for."""
    primary = tag.strip().lower().replace("_", "-").partition("-")[0]
    language = _ALIASES.get(primary, primary)
    return language if language in known_languages() else None


def words_by_rarity(language: str) -> Iterator[list[str]]:
    """The r-th list holds the words of frequency 10 ** (-r / 100). Reads no further than it is asked to."""
    if language == "th":
        yield from _thai_words_by_rarity()
    path = _frequency_file(language)
    if not path.exists():
        return
    with gzip.open(path) as file:
        reader = msgpack.Unpacker(file, read_size=16_384)
        reader.read_array_header()
        if reader.unpack() != {"format": "cB", "version": 1}:
            raise HubbubError("wordfreq's lists are in an unknown format. Run: pip install 'wordfreq<4'")
        yield from reader


def _thai_words_by_rarity() -> Iterator[list[str]]:
    """wordfreq has no Thai. PyThaiNLP has a corpus's counts, and a dictionary with names and compounds."""
    folder = package_folder("pythainlp") / "corpus"
    counted = (folder / "tnc_freq.txt").read_text(encoding="utf-8-sig")
    counts = [(word, int(count)) for word, count in _THAI_COUNT.findall(counted)]
    total = sum(count for _, count in counts)
    lists: list[list[str]] = [[] for _ in range(RARITIES)]
    for word, count in counts:
        if (rarity := round(-100 * math.log10(count / total))) < RARITIES:
            lists[rarity].append(word)
    yield from lists
    yield (folder / "words_th.txt").read_text(encoding="utf-8-sig").splitlines()


def language_by_letters(text: str, script: str) -> str | None:
    """The language that the letters of a text in this script suggest."""
    by_letters = (name for name, letters in _OWN_LETTERS.get(script, {}).items() if letters.search(text))
    return next(by_letters, LANGUAGE_OF_SCRIPT.get(script))


@cache
def frequencies(language: str) -> Frequencies:
    return Frequencies(words_by_rarity(language))


def stop_words(language: str) -> set[str]:
    path = _stop_word_file(language)
    return set(runpy.run_path(str(path))["STOP_WORDS"]) if path.exists() else set()


@cache
def simplified_characters() -> dict[int, str]:
    """A `str.translate` table from traditional Chinese to the simplified forms that the lists use."""
    with gzip.open(package_folder("wordfreq") / "data" / "_chinese_mapping.msgpack.gz") as file:
        return dict(msgpack.load(file, strict_map_key=False))


@cache
def guesser() -> Guesser:
    candidates = [ENGLISH, *sorted(known_languages() - _NOT_GUESSED - {ENGLISH})]
    return Guesser(
        {
            language: islice(words_by_rarity(language), _COMMON_RARITY)
            for language in candidates
            if _frequency_file(language).exists()
        },
        dict.fromkeys(candidates, _USUAL_HANDICAP) | _HANDICAPS,
        frequencies,
    )
