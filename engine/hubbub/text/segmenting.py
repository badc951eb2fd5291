"""Cuts the scripts that are written without spaces into words.

Thai is cut into its likeliest sequence of listed words. So are Japanese and Chinese, unless the `cjk` extra
brings MeCab and jieba. Lao, Khmer and Burmese have no lists, and need the `icu` extra.
"""

import logging
import math
import re
from collections.abc import Callable, Sequence
from functools import cache, partial

from hubbub.text.characters import KANA, script_of
from hubbub.text.languages import LANGUAGE_OF_SCRIPT, frequencies, simplified_characters

Segmenter = Callable[[str], list[str]]

_MAX_LISTED_WORD_LENGTH = 6
_UNLISTED_COST = -math.log(1e-8)
# Katakana spells names and loanwords, most of them in no list, and a change of script ends each.
_KATAKANA_OR_NOT = re.compile("([ァ-ヺ][ァ-ヺー]+)|(?:(?![ァ-ヺ][ァ-ヺー]).)+", re.DOTALL)
_HAN = re.compile("[^ぁ-ヿ]")
# A character this common is a particle or a word, and not part of an unlisted name.
_COMMON_CHARACTER = 3e-4
_MAX_NAME_LENGTH = 3
# No Thai word ends inside one of these: a consonant with its vowels and marks, and any silenced letters.
_THAI_CLUSTER = re.compile(
    "[เ-ไ]?.(?:\u0e31[\u0e48-\u0e4b]?[ก-ฮ]|[\u0e30-\u0e3a\u0e45\u0e47-\u0e4e]|[ก-ฮ][\u0e34\u0e38]?\u0e4c)*",
    re.DOTALL,
)
_MAX_THAI_CLUSTERS = 9


def segment(run: str, *, japanese: bool) -> list[str]:
    language = LANGUAGE_OF_SCRIPT.get(script_of(run), "zh")
    return segmenter("ja" if language == "zh" and (japanese or KANA.search(run)) else language)(run)


@cache
def segmenter(language: str) -> Segmenter:
    if language == "th":
        return _thai_words
    if language not in ("ja", "zh"):
        return _icu(language)
    try:
        return _mecab() if language == "ja" else _jieba()
    except ImportError:
        return partial(_by_word_list, language=language)


def _icu(language: str) -> Segmenter:
    try:
        from icu4py.breakers import WordBreaker
    except ImportError:
        logging.getLogger(__name__).warning(
            "Posts in the language %r are not cut into words, so only their hashtags and whole phrases "
            "count. Install the extra that cuts them: pip install 'hubbub[icu]'",
            language,
        )
        return lambda run: [run]
    return lambda run: list(WordBreaker(run, language))


def _mecab() -> Segmenter:
    import fugashi
    import ipadic

    tagger = fugashi.GenericTagger(f"{ipadic.MECAB_ARGS} -Owakati")
    return lambda run: list(tagger.parse(run).split())


def _jieba() -> Segmenter:
    import rjieba

    def cut(run: str) -> list[str]:
        # Its dictionary is in simplified characters, which map one to one onto those written.
        written = iter(run)
        words = rjieba.cut(run.translate(simplified_characters()))
        return ["".join(next(written) for _ in word) for word in words]

    return cut


def _by_word_list(run: str, language: str) -> list[str]:
    words = []
    for stretch in _KATAKANA_OR_NOT.finditer(run):
        words += [stretch[0]] if stretch[1] else _likeliest_words(stretch[0], language)
    return words


def _likeliest_words(run: str, language: str) -> list[str]:
    frequency_of = frequencies(language).of
    listed = run.translate(simplified_characters()) if language == "zh" else run
    ends = _likeliest_ends(listed, frequency_of, _MAX_LISTED_WORD_LENGTH)
    words: list[str] = []
    start, in_name = 0, False
    while start < len(run):
        end = ends[start]
        is_name_part = (
            end == start + 1 and _HAN.match(run, start) and frequency_of(listed[start]) < _COMMON_CHARACTER
        )
        if is_name_part and in_name and len(words[-1]) < _MAX_NAME_LENGTH:
            words[-1] += run[start]
        else:
            words.append(run[start:end])
        start, in_name = end, bool(is_name_part)
    return words


def _thai_words(run: str) -> list[str]:
    frequency_of, clusters = frequencies("th").of, _THAI_CLUSTER.findall(run)
    ends = _likeliest_ends(clusters, frequency_of, _MAX_THAI_CLUSTERS)
    words: list[str] = []
    start, in_name = 0, False
    while start < len(clusters):
        word = "".join(clusters[start : ends[start]])
        is_name_part = len(word) == 1 or not frequency_of(word)
        if is_name_part and in_name:
            words[-1] += word
        else:
            words.append(word)
        start, in_name = ends[start], is_name_part
    return words


def _likeliest_ends(units: Sequence[str], frequency_of: Callable[[str], float], longest: int) -> list[int]:
    """For each start, where the first word ends in the likeliest cutting of the units from there on."""
    best = [(0.0, len(units))] * (len(units) + 1)  # The cutting's cost, and that end.
    for start in reversed(range(len(units))):
        best[start], word = (_UNLISTED_COST + best[start + 1][0], start + 1), ""
        for end in range(start + 1, min(start + longest, len(units)) + 1):
            word += units[end - 1]
            if frequency := frequency_of(word):
                best[start] = min(best[start], (best[end][0] - math.log(frequency), end))
    return [end for _, end in best]
