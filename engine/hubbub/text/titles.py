"""Cuts from a post the one clean sentence that could be a story's title."""

import html
import re
from functools import lru_cache

MAX_LENGTH = 160
MIN_WORDS, FULL_WORDS = 3, 6
ELLIPSIS = "…"

_ESCAPE = re.compile(r"&(?:amp|lt|gt|quot|apos|#39);")
# These leave a line break, since a link or an emoji often stands where a full stop would.
_BREAKS = re.compile(
    r"(?:https?://|www\.|pic\.twitter\.com/)\S*|\bhttps?:?/?…|\s[|•]+\s"
    r"|[\U0001f000-\U0001faff\u2190-\u21ff\u2300-\u27bf\u2900-\u2bff\ufe0f\u20e3]+"
    r"|[\"“]?\b(?:RT|MT) @\w+:?|[\"“]@\w+:|[(\[]?\b(?:via|Via|h/t):? @\w+[)\]]?"
)
_MARKDOWN_LINK = re.compile(r"\[([^\[\]\n]*)\]\([^()\s]*\)")
# Markdown's emphasis, control characters, and the characters that change the direction of text.
_REMOVED = re.compile(
    r"\*\*|__|[\x00-\x08\x0b-\x1f\x7f-\x9f\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufeff]"
)
# A full stop ends no sentence after an initial, or after a short abbreviation such as `Mr.` or `Sen.`.
_SENTENCE_END = re.compile(
    r"\n+|(?<=[。！？])|(?<=[!?…])\s+|(?<=[.!?][\"”])\s+(?=[A-Z])"
    r"|(?<=\.)(?<!\b\w\.)(?<!\b[A-Z][a-z]\.)(?<!\b[A-Z][a-z][b-dfgjnpstv]\.)(?<!\bvs\.)\s+"
)
_LEADING = re.compile(r"^(?:\.?@\w+[\s,:]*)+(?=[A-Z#\"“]|$)|^(?:#\w+\s+)*#\w+\s*[:–—-]\s+|^(?:#\w+\s+)+(?=#)")
_LABEL = re.compile(r"^(?:\[[^\]]{1,20}\]|[A-Z]{4,10}(?: [A-Z]{2,6})?\s?(?::|[–—-]\s)|BREAKING\b)\s*")
_TRAILING_TAG = re.compile(r"(\S*)\s+[#@$][^\W\d]\w*\W*$")
_EDGE_MARKS = " \t:;,|>*~=–—-"
_HASH = re.compile(r"(?<!\w)#(?=[^\W\d])")
_WORD = re.compile(r"[\u0e00-\u0eff]{1,4}|[\u3040-\u9fff]{1,2}|(?<!\S)[^\s#@\w]*[^\W\d_]\S*")


@lru_cache(maxsize=4_096)
def title_of(text: str) -> str:
    """The first full sentence, or else the longest one. It is empty if the post has no sentence."""
    text = _ESCAPE.sub(lambda escape: html.unescape(escape[0]), text[: 8 * MAX_LENGTH])
    text = _BREAKS.sub("\n", _REMOVED.sub("", _MARKDOWN_LINK.sub(r"\1", text)))
    best, best_words = "", MIN_WORDS - 1
    for sentence in map(_without_tags, _SENTENCE_END.split(text)):
        if (words := count_words(sentence)) > best_words:
            best, best_words = sentence, words
        if words >= FULL_WORDS:
            break
    return _shortened(_HASH.sub("", best))


def count_words(text: str) -> int:
    """Hashtags and mentions do not count. In a script without spaces, a few characters count as a word."""
    return len(_WORD.findall(text))


def _without_tags(sentence: str) -> str:
    sentence = " ".join(sentence.split()).strip(_EDGE_MARKS)
    sentence = _LABEL.sub("", _LEADING.sub("", sentence).lstrip(_EDGE_MARKS))
    # A tag after a short word such as "in" or "of" is part of the sentence.
    while (tag := _TRAILING_TAG.search(sentence[-80:])) and not (tag[1].isalpha() and _is_short_word(tag[1])):
        sentence = sentence.removesuffix(tag[0]) + tag[1]
    return sentence.strip(_EDGE_MARKS)


def _is_short_word(word: str) -> bool:
    return word.islower() and (len(word) <= 3 or word in ("from", "with", "over", "near", "against", "about"))


def _shortened(sentence: str) -> str:
    # A source that cuts a text off often does so inside a word.
    is_cut = sentence.endswith(ELLIPSIS)
    if len(sentence) > MAX_LENGTH or is_cut:
        start = sentence[: MAX_LENGTH - 1]
        sentence = (start.rpartition(" ")[0] or start.removesuffix(ELLIPSIS)).rstrip(_EDGE_MARKS) + ELLIPSIS
    elif sentence.endswith("..."):
        sentence = sentence.rstrip(". ") + ELLIPSIS
    elif sentence.endswith(".") and "." not in sentence.rpartition(" ")[2].rstrip("."):
        sentence = sentence.rstrip(". ")
    if sentence.count('"') == 1:
        sentence = sentence.strip('"')
    first = sentence.partition(" ")[0]
    return (sentence[:1].upper() + sentence[1:] if first.islower() else sentence)[:MAX_LENGTH]
