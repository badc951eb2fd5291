"""Cuts from a post the one clean sentence that could be a story's title, and rates it as a report."""

import html
import math
import re
from functools import lru_cache

MAX_LENGTH = 160
MAX_READ = 8 * MAX_LENGTH  # Reading no further bounds the time that any text can take.
MIN_WORDS, FULL_WORDS = 3, 6
ELLIPSIS = "…"

_UPPER, _LOWER = "A-ZÀ-ÖØ-ÞА-ЯЁ", "a-zß-öø-ÿа-яё"
_EMOJI = "[\U0001f000-\U0001faff\u2190-\u21ff\u2300-\u27bf\u2900-\u2bff\ufe0f\u20e3]"
_ANY_EMOJI = re.compile(_EMOJI)
_ESCAPE = re.compile(r"&(?:amp|lt|gt|quot|apos|#39);")
_MARKDOWN_LINK = re.compile(r"\[([^\[\]\n]*)\]\([^()\s]*\)")
# Markdown's emphasis, control characters, and invisible ones, such as those that change the text's direction.
_REMOVED = re.compile(
    r"\*\*|__|[\x00-\x08\x0b-\x1f\x7f-\x9f\xad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060-\u206f"
    r"\ud800-\udfff\ufeff\ufff9-\ufffb\U000e0000-\U000e007f]"
)
_WRAPPED_LINE = re.compile(rf"(?<=[{_LOWER},]) ?\n(?!http|www\.|pic\.)(?=[{_LOWER}])")
# These leave a line break, since a link or an emoji often stands where a full stop would.
_BREAKS = re.compile(
    rf"(?=[hHwWpPRMvV\"“(\[…]|\s[|•]|{_EMOJI})(?:"  # For speed: every match starts with one of these.
    rf"(?i:https?://|\bwww\.|pic\.twitter\.com/)\S*|\bh(?:tt?(?:ps?:?/?)?)?…|\s[|•]+\s|{_EMOJI}+"
    r"|[\"“]?(?<![A-Z])[RM]T\s+@\w+:?|[\"“]@\w+:|[(\[]?\b(?:via|Via|h/t):? @\w+[)\]]?|(?<=\w[.!?])…)"
)
_SENTENCE_END = re.compile(
    r"\n+|(?<![\w ,])(?:"  # For speed: every other end follows punctuation, so that is tested first.
    rf"(?<=[。！？।])|(?<=…)\s+|(?<=[!?؟])\s+(?![\s{_LOWER}])|(?<=[.!?][\"”»])\s+(?=[{_UPPER}])"
    rf"|(?<=[{_LOWER}]{{3}}\.)(?=[{_UPPER}][{_LOWER}]+ [{_LOWER}])"  # The space was left out.
    # A full stop ends no sentence after an initial, or after an abbreviation such as `Mr.` or `Sen.`.
    r"|(?<=\.)(?<!\b[^\W\d]\.)(?<!\b[A-Z][a-z]\.)(?<!\b[A-Z][a-z][b-dfgjnpstv]\.)(?<!\bvs\.)"
    r"(?<!\b(?:Prof|Capt|Sept|Corp|[Gg]ovt|[Dd]ept)\.)\s+)"
)
_NEWS_LABEL = r"(?i:breaking(?: news)?|just in|update|urgent|exclusive|developing|watch|video|live|icymi|fyi)"
_BEFORE_SENTENCE = re.compile(
    rf"(?:\.?@\w+\b[ ,:]*)+(?=[{_UPPER}#\"“]|$)|\.(?=@)"  # The people addressed.
    rf"|#\w+ ?(?::|[–—-]+ )|#\w+ (?=#|[\"“]|(?:The|An?) )|#[{_LOWER}]+ (?=[{_UPPER}])"  # Tags.
    rf"|\[[^\]]{{1,20}}\]|[A-Z]{{4,10}}(?: [A-Z]{{2,6}})? ?(?::|[–—-]+ )"  # Labels.
    rf"|{_NEWS_LABEL} ?(?::|[–—-]+ )|#{_NEWS_LABEL} (?=[{_UPPER}])|#?BREAKING(?: NEWS)?\b"
)
_TAG = re.compile(r"[#@$][^\W\d]\w*\W*|RT")
_BYLINE = re.compile(rf" [–—-]+(?: (?:and |of )?[{_UPPER}][\w.]*){{1,3}}$| [(\[](?i:photos?|video)?[)\]]?$")
_EDGE_MARKS = " :;,|>*~=–—-"
_SPACE_BEFORE_MARK = re.compile(r" (?=[,.](?: |$))")
_HASHTAG = re.compile(r"#(?<!\w#)([^\W\d]\w*)")  # A pattern that starts with a fixed character is quicker.
# Two small letters must come before a capital, so that `iPhone` and `McKay` stay whole.
_GAP_IN_HASHTAG = re.compile(
    rf"_|(?<=\w[{_LOWER}])(?<!Mc)(?=[{_UPPER}\d])|(?<=[{_UPPER}\d])(?=[{_UPPER}][{_LOWER}]{{2}})"
)
_WORD = re.compile(r"[\u0e00-\u0eff]{1,4}|[\u3040-\u9fff]{1,2}|(?<!\S)[^\s#@\w]*[^\W\d_]\S*")

_QUOTATION = re.compile(r"\"[^\"]*\"|“[^”]*”|‘[^’]*’|«[^»]*»|(?<!\w)'.*?'(?!\w)")
_QUOTATION_MARK = re.compile("[\"“‘«']")
_QUESTION_OR_EXCLAMATION = re.compile("[?!？！؟]")
_PERSONAL_PRONOUN = re.compile(r"\b(?:i|im|me|my|we|our|you|your|ur?|y['’]?all)\b(?!\.\w)", re.I)
# A sentence that starts with one of these needs an earlier sentence or a picture to be understood.
_DEPENDENT_START = re.compile(r"(?:he|she|it|they|this|that|these|here|when|if|so|and|but|yes)\b", re.I)
_UNFINISHED_END = re.compile(r" (?:a|an|the|of|for|to|and|with|by|at|from)$")


@lru_cache(maxsize=4_096)
def title_of(text: str) -> str:
    """It is empty if the post has no sentence."""
    plain_words = text[:MAX_READ].casefold().split()

    def spelled_out(tag: re.Match[str]) -> str:
        """A tag that the post also writes as a plain word is one word, whatever its capitals."""
        return tag[1] if tag[1].casefold() in plain_words else _GAP_IN_HASHTAG.sub(" ", tag[1])

    sentence = _HASHTAG.sub(spelled_out, sentence_of(text))
    sentence = _shortened(_SPACE_BEFORE_MARK.sub("", " ".join(sentence.split())))
    if sentence.partition(" ")[0].islower():
        sentence = sentence[0].upper() + sentence[1:]
    return sentence[:MAX_LENGTH]


@lru_cache(maxsize=4_096)
def sentence_of(text: str) -> str:
    """The first full sentence, a statement if there is one, or else the longest. It keeps its hashtags."""
    text = text[:MAX_READ] + ELLIPSIS * (len(text) > MAX_READ)
    text = _ESCAPE.sub(lambda escape: html.unescape(escape[0]), text)
    text = _REMOVED.sub("", _MARKDOWN_LINK.sub(r"\1", text) if "](" in text else text)
    if "\n" in text:
        text = _WRAPPED_LINE.sub(" ", text)
    best, best_words = "", MIN_WORDS - 1
    for sentence in map(_trimmed, filter(str.strip, _SENTENCE_END.split(_BREAKS.sub("\n", text)))):
        words = min(_count_words(sentence), FULL_WORDS)
        if words == FULL_WORDS and not _QUESTION_OR_EXCLAMATION.search(_unquoted(sentence)):
            return sentence
        if words > best_words:
            best, best_words = sentence, words
    return best


def report_form(text: str, *, is_english: bool) -> float:
    """How far the post's sentence has the form of a report, from 0 to 1."""
    sentence = sentence_of(text)
    unquoted, words = _unquoted(sentence), _count_words(sentence)
    signs_against = (
        (0.4, is_english and _PERSONAL_PRONOUN.search(unquoted)),
        (0.6, is_english and _DEPENDENT_START.match(sentence)),
        (0.55, is_english and _UNFINISHED_END.search(sentence)),
        (0.5, _QUESTION_OR_EXCLAMATION.search(unquoted)),
        (0.55, sentence.endswith((ELLIPSIS, "..")) or len(sentence) > MAX_LENGTH),
        (0.6, sentence.isupper()),
        (0.75, sentence.partition(" ")[0].islower()),
        (0.6, 3 * len(unquoted) < len(sentence)),
        (0.6, text.startswith("@")),
        # News channels put emoji at the very start of a post and in its footer, so those do not count.
        (0.7, _ANY_EMOJI.search(text[4:MAX_READ].partition("\n")[0])),
        (0.85, words > 20),
    )
    form = math.prod([factor for factor, is_shown in signs_against if is_shown])
    return form * 0.75 ** sentence.count("@") * 0.88 ** sentence.count("#") * min(1.0, words / 8)


def _unquoted(sentence: str) -> str:
    return _QUOTATION.sub("", sentence) if _QUOTATION_MARK.search(sentence) else sentence


@lru_cache(maxsize=4_096)
def _count_words(text: str) -> int:
    """Hashtags and mentions do not count. In a script without spaces, a few characters count as a word."""
    return len(_WORD.findall(text))


def _trimmed(sentence: str) -> str:
    """Without the labels, tags and byline around it."""
    sentence = " ".join(sentence.split()).strip(_EDGE_MARKS)
    while before := _BEFORE_SENTENCE.match(sentence):
        sentence = sentence[before.end() :].lstrip(_EDGE_MARKS)
    words = sentence.split()
    while len(words) > 1 and _TAG.fullmatch(words[-1]) and not _is_part_of_sentence(*words[-2:]):
        words.pop()
    sentence = " ".join(words).rstrip(_EDGE_MARKS)
    without_byline, has_byline = _BYLINE.subn("", sentence)
    if has_byline and _count_words(without_byline) >= FULL_WORDS:
        return without_byline.rstrip(_EDGE_MARKS)
    return sentence


def _is_part_of_sentence(word: str, tag: str) -> bool:
    """Whether the tag after this word is the sentence's last word, as in `a fire in #Talmouth`."""
    return tag != "RT" and (_needs_next_word(word) or (word.isalpha() and tag.endswith(".")))


def _needs_next_word(word: str) -> bool:
    """In most languages that use spaces, articles and prepositions are the shortest words."""
    is_short = len(word) <= 3 and word.isalpha() and word.islower()
    return is_short or word in ("&", "from", "with", "over", "near", "against", "about", "after", "into")


def _shortened(sentence: str) -> str:
    """At most `MAX_LENGTH` long, with no full stop at its end and no quotation mark without its pair."""
    for opening, closing in ("“”", "«»"):
        if (opening in sentence) != (closing in sentence):
            sentence = sentence.replace(opening, "").replace(closing, "").strip()
    if sentence.count('"') == 1:
        sentence = sentence.replace('"', "").strip()
    if len(sentence) > MAX_LENGTH or sentence.endswith(ELLIPSIS):
        words = sentence.removesuffix(ELLIPSIS)[: MAX_LENGTH - 1].split(" ")
        # The last word goes too, since a text is often cut off inside a word.
        words = words[:-1] or words
        while len(words) > 1 and _needs_next_word(words[-1]):
            words.pop()
        return " ".join(words).rstrip(_EDGE_MARKS) + ELLIPSIS
    if sentence.endswith(".."):
        return sentence.rstrip(". ") + ELLIPSIS
    is_abbreviation = "." in sentence.rpartition(" ")[2].rstrip(".")
    return sentence if is_abbreviation else sentence.rstrip(".。 ")
