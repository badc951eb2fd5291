"""Learns each author's headers and footers from their repeats, and leaves their entities out of its posts."""

import re
import struct
from collections import OrderedDict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from hubbub.text._scanner import digest, split
from hubbub_schemas.extraction import Extraction
from hubbub_schemas.posts import Post

MAX_ENTRIES = 50_000  # Authors and passages together. The one that was seen longest ago is dropped first.
HEAD_LINES, TAIL_LINES = 2, 5  # This many lines at each end of a post may be boilerplate.
MAX_LINE = 400  # A line with more characters is never boilerplate as a whole.
HEAD_WORDS, TAIL_WORDS = 6, 16  # The same in words, where boilerplate shares a line with other text.
MAX_GAP = 50  # A passage is counted afresh once its author has made this many posts without it.
SHARED_AUTHORS = 3  # A line that is boilerplate for this many authors is boilerplate for all.
RUN_ON_WORDS = 4  # A footer that no punctuation sets apart has at least this many words.


class _Rule(NamedTuple):
    """A passage is boilerplate once it has been in this many different posts, over this many seconds."""

    posts: int
    seconds: float = 0.0


LINKED_LINE = _Rule(2)
SET_APART = _Rule(3)
RUN_ON = _Rule(5)
# Hashtags, and a label before a colon, often name the subject that an author is following for the day.
LABEL = _Rule(5, 86_400.0)


class _Passage(NamedTuple):
    start: int
    end: int
    words: str
    rule: _Rule
    is_line: bool = False
    word_before: str = ""  # For a footer that no punctuation sets apart.


class _Seen(NamedTuple):
    times: int
    context: int  # A repeat counts only if this differs, so a text that is posted again does not count.
    post_number: int  # Among its author's posts.
    since: float


_UNSEEN = _Seen(0, 0, 0, 0.0)
_ROW = struct.Struct("<QQQQd")
_LINK = re.compile(r"(?:https?://|\.[a-z]{2,6}/)[^\s)\u2000-\U0010ffff]*")
_LINE = re.compile(r"\S[^\n]*")
# Chinese and Japanese have no spaces, so two characters stand for a word. Any other word runs up to a space,
# punctuation or a symbol, because `\w` leaves out the vowel marks of scripts such as Devanagari.
_WORD = re.compile(
    r"([\u3040-\u9fff]{1,2}|[#@]?[^\W\d_][^\s!-/:-@\[-`{-\xbf\u0964\u060c\u061f\u2000-\uabff\ud7b0-\U0010ffff\0]*)"
)
# Between two words, punctuation or a symbol sets them apart, unless it is found inside sentences too.
_BREAK = re.compile(r"[^\w \xa0,'\"*&%$#@/.«»\u2018-\u201f\u3001\uff0c-]|\.[*_]* | - ")


class Boilerplate:
    def __init__(self) -> None:
        # By a hash: an author's posts, an author's repeats of a passage, or the authors who repeat a line.
        self._seen: OrderedDict[int, _Seen] = OrderedDict()

    def __len__(self) -> int:
        return len(self._seen)

    def strip(self, post: Post, found: Extraction, time: float) -> Extraction:
        """Learns from the post, and returns its extraction less what only its boilerplate holds."""
        author = post.author
        if not author or post.entities is not None:
            return found
        post_number = self._count(digest(author), digest(post.id), 0, time).times
        # Most authors post once, so a first post is searched only for whole lines, which is quick.
        if post_number == 1 and "\n" not in post.text:
            return found
        cuts = []
        for passage in _passages(post.text, only_lines=post_number == 1):
            key = digest(f"{author}\n{passage.words}")
            context = digest(passage.word_before) if passage.word_before else found.fingerprint
            before = self._seen.get(key, _UNSEEN)
            seen = self._count(key, context, post_number, time)
            # A line that has just become boilerplate for this author counts towards `SHARED_AUTHORS`.
            if passage.is_line and passage.rule != LABEL and before.times < seen.times == SET_APART.posts:
                self._count(digest(f"\n{passage.words}"), digest(author), 0, time)
            if self._is_boilerplate(passage, seen, time):
                cuts.append(passage)
        return _without(found, *_divide(post.text, cuts)) if cuts else found

    def _is_boilerplate(self, passage: _Passage, seen: _Seen, time: float) -> bool:
        if seen.times >= passage.rule.posts and abs(time - seen.since) >= passage.rule.seconds:
            return True
        shared = self._seen.get(digest(f"\n{passage.words}"), _UNSEEN) if passage.is_line else _UNSEEN
        return shared.times >= SHARED_AUTHORS

    def _count(self, key: int, context: int, post_number: int, time: float) -> _Seen:
        old = self._seen.pop(key, None)
        if old and 0 <= post_number - old.post_number <= MAX_GAP:
            new = _Seen(old.times + (context != old.context), context, post_number, old.since)
        else:
            new = _Seen(1, context, post_number, time)
        self._seen[key] = new
        if len(self._seen) > MAX_ENTRIES:
            self._seen.popitem(last=False)
        return new

    def dump(self) -> dict[str, bytes]:
        return {"seen": b"".join([_ROW.pack(key, *seen) for key, seen in self._seen.items()])}

    def restore(self, sections: Mapping[str, bytes]) -> None:
        self._seen = OrderedDict((key, _Seen(*seen)) for key, *seen in _ROW.iter_unpack(sections["seen"]))


def _passages(text: str, *, only_lines: bool) -> list[_Passage]:
    """The parts of a text that may be boilerplate. Their words leave out links and numbers, which vary."""
    if "/" in text:
        text = _LINK.sub(lambda link: "\0" * len(link[0]), text)
    lines = [line for line in _LINE.finditer(text) if _WORD.search(line[0])]
    passages = []
    if len(lines) > 1:
        for line in lines[:HEAD_LINES] + lines[HEAD_LINES:][-TAIL_LINES:]:
            if len(line[0]) <= MAX_LINE:
                words = _WORD.findall(line[0])
                rule = LABEL if _are_hashtags(words) else LINKED_LINE if "\0" in line[0] else SET_APART
                passages.append(_Passage(*line.span(), "".join(words), rule, is_line=True))
    if lines and not only_lines:
        passages += [*_headers(lines[0]), *_footers(lines[-1])]
    return passages


def _headers(line: re.Match[str]) -> Iterator[_Passage]:
    parts = _WORD.split(line[0], HEAD_WORDS + 1)  # The words are at the odd places.
    for place in range(2, len(parts) - 1, 2):
        gap = parts[place]
        if gap != " " and _BREAK.search(gap) and not _is_abbreviation(parts[place - 1], gap):
            words = parts[1:place:2]
            is_label = ":" in gap or "\uff1a" in gap or _are_hashtags(words) or words[0][0] == "@"
            end = line.start() + len("".join(parts[:place])) + gap.rfind(" ") + 1
            yield _Passage(line.start(), end, "".join(words), LABEL if is_label else SET_APART)


def _footers(line: re.Match[str]) -> Iterator[_Passage]:
    parts = _WORD.split(line[0][-MAX_LINE:])
    for place in range(len(parts) - 3, max(0, len(parts) - 2 * TAIL_WORDS - 2), -2):
        before, gap, first = parts[place - 1 : place + 2]
        is_tag = first[0] in "#@" and before[0] not in "#@"
        is_apart = is_tag or (gap != " " and _BREAK.search(gap) and not _is_abbreviation(before, gap))
        if is_apart or (len(parts) - place > 2 * RUN_ON_WORDS and not first.islower()):
            words = parts[place + 1 :: 2]
            rule = LABEL if _are_hashtags(words) else SET_APART if is_apart else RUN_ON
            start = line.end() - len("".join(parts[place:])) + max(0, gap.find(" "))
            # The end of a sentence follows the same word each time, and a footer follows any word.
            # All mentions count as one word, since one text may be sent to many accounts.
            word_before = "" if is_apart else "@" if before[0] == "@" else before
            yield _Passage(start, line.end(), "".join(words), rule, word_before=word_before)


def _is_abbreviation(word: str, gap: str) -> bool:
    return len(word) < 3 and gap == ". " and word[0].isupper()


def _are_hashtags(words: list[str]) -> bool:
    return all(word[0] == "#" for word in words)


def _divide(text: str, cuts: list[_Passage]) -> tuple[str, str]:
    """The author's own text, and the boilerplate."""
    own, at = [], 0
    for cut in sorted(cuts):
        own.append(text[at : cut.start])
        at = max(at, cut.end)
    return "".join(own) + text[at:], "\n".join(text[cut.start : cut.end] for cut in cuts)


def _without(found: Extraction, own: str, boilerplate: str) -> Extraction:
    boilerplate, tokens = _LINK.sub(" ", boilerplate).lower(), split(own.lower())
    words = {word.removesuffix("'s") for _, word in tokens}
    # An entity may be a part of a hashtag, or of a run of text without spaces.
    compounds = " ".join([word for kind, word in tokens if kind in ("run", "hashtag")])
    kept = []
    for line in found.lines.split("\n")[:-1]:
        key, form, _ = line.lower().split("\t", 2)
        if form not in boilerplate or form in words or key in words or form in compounds:
            kept.append(line + "\n")
    # A mention in a footer does not address the account.
    mentions = sum(kind == "mention" for kind, _ in tokens)
    return found._replace(lines="".join(kept), mentions=min(found.mentions, mentions))
