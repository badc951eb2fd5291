"""Cuts Japanese and Chinese, which are written without spaces, into words.

The `cjk` extra brings MeCab and jieba. Without it, a run is cut into its likeliest sequence of listed words.
"""

import math
import re
from collections.abc import Callable
from functools import cache, partial

from hubbub.text.characters import KANA
from hubbub.text.languages import frequencies, simplified_characters

Segmenter = Callable[[str], list[str]]

_MAX_LISTED_WORD_LENGTH = 6
_UNLISTED_COST = -math.log(1e-8)
# Katakana spells names and loans, most of them in no list, and a change of script marks their ends.
_KATAKANA_OR_NOT = re.compile("([ァ-ヺ][ァ-ヺー]+)|(?:(?![ァ-ヺ][ァ-ヺー]).)+", re.DOTALL)
_HAN = re.compile("[^ぁ-ヿ]")
# A character this common is a particle or a word, and not part of an unlisted name.
_FREE_CHARACTER = 3e-4
_MAX_NAME_LENGTH = 3


def segment(run: str, *, japanese: bool) -> list[str]:
    return segmenter("ja" if japanese or KANA.search(run) else "zh")(run)


@cache
def segmenter(language: str) -> Segmenter:
    try:
        return _mecab() if language == "ja" else _jieba()
    except ImportError:
        return partial(by_word_list, language=language)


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


def by_word_list(run: str, language: str) -> list[str]:
    words = []
    for stretch in _KATAKANA_OR_NOT.finditer(run):
        words += [stretch[0]] if stretch[1] else _likeliest_words(stretch[0], language)
    return words


def _likeliest_words(run: str, language: str) -> list[str]:
    frequency_of = frequencies(language).of
    listed = run.translate(simplified_characters()) if language == "zh" else run
    # best[start] is the cost of the best cutting of run[start:], and where its first word ends.
    best = [(0.0, len(run))] * (len(run) + 1)
    for start in reversed(range(len(run))):
        best[start] = (_UNLISTED_COST + best[start + 1][0], start + 1)
        for end in range(start + 1, min(start + _MAX_LISTED_WORD_LENGTH, len(run)) + 1):
            if frequency := frequency_of(listed[start:end]):
                best[start] = min(best[start], (best[end][0] - math.log(frequency), end))

    words: list[str] = []
    start, in_name = 0, False
    while start < len(run):
        end = best[start][1]
        left_over = (
            end == start + 1 and _HAN.match(run, start) and frequency_of(listed[start]) < _FREE_CHARACTER
        )
        if left_over and in_name and len(words[-1]) < _MAX_NAME_LENGTH:
            words[-1] += run[start]
        else:
            words.append(run[start:end])
        start, in_name = end, bool(left_over)
    return words
