"""What a post's form and ordinary words say of it: whether it reads as news, and of which category.

These are logistic models. Their weights are in `news_weights.tsv`, which `scripts/news_model/` fits.
"""

import math
import re
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple, get_args

from hubbub.text.languages import ENGLISH
from hubbub_schemas.extraction import Extraction
from hubbub_schemas.stories import Category

WEIGHTS_FILE = Path(__file__).with_name("news_weights.tsv")
CATEGORIES: tuple[Category, ...] = get_args(Category)
# The words of a text weigh 1 / sqrt(their number), and a shorter text counts as having this many.
MIN_WORDS = 6

_CREDIT = re.compile(r"RT @\w+: ")
_NOT_WORDS = re.compile(r"https?://\S+|[@#$]\w+|&\w+;")
_WORD = re.compile(r"[a-z]+(?:'[a-z]+)?")
_EMOJI = re.compile("[\U0001f000-\U0001faff\u2600-\u27bf\u2b00-\u2bff]")
_DIGIT = re.compile(r"\d")
_QUOTE = re.compile('["“‘«„「]')


class Traits(NamedTuple):
    news: float
    """The log odds that the post is about a real event."""
    categories: tuple[float, ...] | None
    """A score for each of `CATEGORIES`, or None in a language whose words have no weights."""


def form_of(text: str, found: Extraction) -> dict[str, float]:
    """The features that need no knowledge of the language, each from 0 to 1. Letter case is not one."""
    body, prose = _body_and_prose(text)
    is_repost = len(body) < len(text)
    emoji = 0 if body.isascii() else len(_EMOJI.findall(body))
    words = found.words - is_repost
    return {
        "base": 1,
        "length": min(words, 25) / 25,
        "few_words": words < 6,
        "lines": min(body.count("\n"), 4) / 4,
        "repost": is_repost,
        "reply": body.startswith("@"),
        "mentions": min(max(0, found.mentions - is_repost), 3) / 3,
        "hashtags": min(found.hashtags, 2) / 2,
        "many_hashtags": found.hashtags > 2,
        "link": found.links > 0,
        "emoji": emoji > 0,
        "many_emoji": emoji > 2,
        "number": bool(_DIGIT.search(prose)),
        "quotation": bool(_QUOTE.search(prose)),
        "colon": ": " in prose or "：" in prose,
        "comma": ", " in prose or "，" in prose,
        "full_stop": ". " in prose or "。" in prose,
        "exclamation": "!" in prose or "！" in prose,
        "question": "?" in prose or "？" in prose,
        "cut_off": "…" in body,
    }


def words_of(text: str) -> list[str]:
    """In lower case, without links, hashtags and mentions."""
    return _WORD.findall(_body_and_prose(text)[1].lower().replace("’", "'"))


@lru_cache(maxsize=1)  # `form_of` and `words_of` ask for the same text in turn.
def _body_and_prose(text: str) -> tuple[str, str]:
    """The body is the text without a repost's credit. The prose also lacks links, hashtags and mentions."""
    body = text[credit.end() :] if (credit := _CREDIT.match(text)) else text
    return body, _NOT_WORDS.sub(" ", body)


def word_weight(known_words: int) -> float:
    return 1 / math.sqrt(max(known_words, MIN_WORDS))


@cache
def weights() -> dict[str, dict[str, tuple[float, ...]]]:
    """By group and feature: the weight for news, and then, if it has them, one for each category."""
    groups: dict[str, dict[str, tuple[float, ...]]] = {}
    with WEIGHTS_FILE.open(encoding="utf-8") as lines:
        for group, feature, *values in (line.split() for line in lines if not line.startswith("#")):
            groups.setdefault(group, {})[feature] = tuple(map(float, values))
    return groups


def traits_of(text: str, found: Extraction) -> Traits:
    form = form_of(text, found)
    if found.language != ENGLISH:
        by_feature = weights()["form_alone"]
        return Traits(sum(by_feature[name][0] * value for name, value in form.items()), None)
    by_feature, by_word = weights()["form"], weights()["word"]
    known = [*filter(None, map(by_word.get, dict.fromkeys(words_of(text))))]
    rows = [_scaled(by_feature[name], value) for name, value in form.items() if value]
    if known:
        rows.append(_scaled(map(sum, zip(*known, strict=True)), word_weight(len(known))))
    news, *categories = map(sum, zip(*rows, strict=True))
    return Traits(news, tuple(categories))


def _scaled(row: Iterable[float], factor: float) -> Iterable[float]:
    return row if factor == 1 else [value * factor for value in row]
