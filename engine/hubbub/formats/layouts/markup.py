"""Removes the markup and escapes that a tool added to a post's text, but not text that resembles them."""

import ast
import html
import re
import warnings
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from hubbub.formats.post_parts import MAX_MARKUP_LENGTH, plain_text
from hubbub.formats.values import unescaped

# A column is in some markup if this share of its sample shows it. One post may just be about markup.
_MIN_SHARE = 0.3

_TAG_NAMES = "p|div|span|a|b|i|u|s|em|strong|code|pre|blockquote|ul|ol|li|h[1-6]|font|table|figure"
_TAG = re.compile(
    rf"</(?:{_TAG_NAMES})>|<(?:br|p|wbr|hr) ?/?>|<(?:{_TAG_NAMES}|img|br) [\w-]+=", re.IGNORECASE
)
_CERTAIN_HTML = re.compile(
    r"<a [^<>]{0,500}href=[^<>]{1,2000}>|^<(p|div)[ >].*>$|[^\s\"'`]<br ?/?>", re.DOTALL
)
_OPEN_PARAGRAPH = re.compile(r"(?<=[^>\n])(?=<(?:p|div|li|blockquote)[ >])")
_BLANK_LINES = re.compile(r"\n\s*\n")
_ENTITY = re.compile(r"&(?:[A-Za-z][A-Za-z0-9]{1,8}|#\d{1,7}|#[xX][0-9A-Fa-f]{1,6});")
_RARER_ENTITY = re.compile(rf"(?!&(?:amp|lt|gt);){_ENTITY.pattern}")
_UNESCAPED_CHARACTER = re.compile(rf"(?!{_ENTITY.pattern})&|<(?![A-Za-z/!])")
_BYTES = re.compile(r"""b'(?:[^'\\]|\\.)*+'|b"(?:[^"\\]|\\.)*+\"""")
_ESCAPED_TAG = re.compile(r"^&lt;(?:p|div)\b.*&lt;/(?:p|div)&gt;|&lt;a href=", re.DOTALL)
_CODE_ESCAPES = re.compile(r"(?:\\(?:x[89a-f][0-9a-f]|u[0-9a-f]{4}|U000[0-9a-f]{5}))+")
# As the language R prints a character that its locale lacks.
_R_ESCAPE = re.compile(r"<U\+(000[0-9A-F]{5}|[0-9A-F]{4})>")
# How UTF-8 looks when it is read as Windows-1252 or Latin-1, as Mac Roman, or as Windows-1251.
_GARBLED = re.compile(r"[Â-ô][\x80-¿ŒœŠšŸŽžƒˆ˜–-›€™]|‚Ä|√[^\s\d(]|ü[òáåéëíîôö§•]|вЂ|Р[°±µ»ѕЅё]")

# Discord's emoji, mentions and times, Slack's mentions and links, and VK's mentions.
_CHAT_MARKUP = [
    (re.compile(r" ?<(?:a?:\w+:\d{15,}|(?:@[!&]?|#)\d{15,}|t:\d{9,}(?::\w)?)>"), ""),
    (re.compile(r" ?<(?:[@#][UWCG][A-Z0-9]{6,}\|?|!(?:here|channel|everyone)(?:\|@?\w+)?)>"), ""),
    (re.compile(r"<@[UW][A-Z0-9]{6,}\|([^<>]+)>"), r"@\1"),
    (re.compile(r"<(?:https?://|mailto:|tel:|#[CG]|!subteam\^|!date\^)[^\s<>|]+\|([^<>]+)>"), r"\1"),
]
_VK_MENTION = re.compile(r"\[(?:id|club|public)\d+\|([^\[\]]+)\]")
_BRACKETED_LINK = re.compile(r"<(?:mailto:|(?=https?://))([^\s<>]+)>")
_SLACK_EMPHASIS = re.compile(r"(?<![\w*~/])([*_~])(?=\w)([^*_~\n]{1,300})(?<=\S)\1(?![\w*~])")
_MARKDOWN_LINK = re.compile(r"!?\[([^\[\]\n]{0,300})\]\(<?(?:https?|tg)://(?:[^\s()]|\([^\s()]*\))++\)")
_MARKDOWN_EMPHASIS = re.compile(r"(?<!\w)(\*\*\*?|~~|\|\|)(?=[^\s*])(.{1,500}?)(?<=[^\s*])\1")
_BBCODE = re.compile(
    r"\[/?(?:b|i|u|s|url|quote|color|size|font|code|spoiler|list)(?:=[^\[\]]{0,500})?\]", re.I
)
_BBCODE_END = re.compile(r"\[/(?:b|i|u|url|quote)\]", re.IGNORECASE)

_PLACEHOLDER = re.compile(
    r"\[ ?(?:deleted|removed|dead|flagged|unavailable)(?: by [\w ]{1,20})? ?\]"
    r"|<(?:media omitted|attached: [^<>]+)>|(?:image|video|audio|sticker|gif|document) omitted"
    r"|(?:this message was deleted|you deleted this message)\.?"
    r"|<@\w+(?:\|[^<>]+)?> has (?:joined|left) the (?:channel|group)",
    re.IGNORECASE,
)
# NewsAPI and GNews give the start of a page, and the count of what they left out.
TRUNCATION_MARK = re.compile(r"\[\+?\d+ chars\]$")


def is_placeholder(text: str) -> bool:
    """Whether the text only stands for something that is not there."""
    return _PLACEHOLDER.fullmatch(text[:300]) is not None


class Markup:
    """The markup of one column: the `kinds` that its layout is known to have, and those its `sample` shows.

    The kinds are KnownLayout's, `twitter` (its few escapes) and `backslashes` (before n, for a line break).
    A table with nothing but a post's own columns is `plain`. Its text is changed only if much of it
    is marked up, whereas in a tool's export one text that is surely HTML is read as HTML.
    """

    def __init__(self, kinds: Collection[str], sample: Sequence[str] = (), *, plain: bool = True) -> None:
        self.kinds = set(kinds)
        self._plain = plain
        self._is_sampled = bool(sample)
        self._may_be_garbled = False
        if sample:
            self._detect_kinds([text[:2000] for text in sample])
        self._is_encoded = bool(self.kinds & {"code escapes", "escaped html"})
        self._has_inline_markup = bool(self.kinds & {"markdown", "bbcode", "brackets", "backslashes"})

    def _detect_kinds(self, texts: list[str]) -> None:
        tests: dict[str, Callable[[str], object]] = {
            "bytes": _BYTES.fullmatch,
            "markdown": lambda text: _MARKDOWN_LINK.search(text) or _MARKDOWN_EMPHASIS.search(text),
            "bbcode": _BBCODE_END.search,
            "escaped html": _ESCAPED_TAG.search,
            "html": lambda text: (
                _TAG.search(text) or (_RARER_ENTITY.search(text) and not _UNESCAPED_CHARACTER.search(text))
            ),
        }
        if self.kinds & {"escapes", "markdown"}:
            del tests["html"], tests["escaped html"]
        if self._plain:
            del tests["markdown"]  # People type it themselves.
        for kind, shows in tests.items():
            count = sum(1 for text in texts if shows(text))
            if count >= max(2, _MIN_SHARE * len(texts)):
                self.kinds.add(kind)
        may_be_escaped = "bytes" not in self.kinds and all(map(str.isascii, texts))
        if may_be_escaped and sum(1 for text in texts if _CODE_ESCAPES.search(text)) > 1:
            self.kinds.add("code escapes")
        if "escaped html" in self.kinds:
            self.kinds.add("html")
        garbled = [bool(_GARBLED.search(text)) for text in texts if not text.isascii()]
        self._may_be_garbled = not self._plain or sum(garbled) >= len(garbled) / 2

    def undo(self, text: str) -> str:
        if text[:1] == "b" and self._is_sampled and text[1:2] in "'\"":
            text = _from_bytes(text) if "bytes" in self.kinds or "\\x" in text else text
        if self._is_encoded:
            text = _CODE_ESCAPES.sub(_escaped_letters, text) if "code escapes" in self.kinds else text
            text = unescaped(text) if "escaped html" in self.kinds else text
        if not text.isascii():
            text = self.ungarbled(text)
        if "<" in text:
            text = self._without_angle_markup(text[:MAX_MARKUP_LENGTH])
        elif "&" in text:
            text = self._unescaped(text)
        if "[" in text and not self._plain:
            text = _VK_MENTION.sub(r"\1", text)
        return self._without_inline_markup(text[:MAX_MARKUP_LENGTH]) if self._has_inline_markup else text

    def ungarbled(self, text: str) -> str:
        """Undoes a reading of UTF-8 as some other encoding."""
        if "latin-1" in self.kinds:
            with suppress(UnicodeError):
                return text.encode("latin-1").decode()
        if self._may_be_garbled and _GARBLED.search(text):
            return str(_encoding_fixer()(text[:MAX_MARKUP_LENGTH]))
        return text

    def _without_angle_markup(self, text: str) -> str:
        if "<U+" in text:
            text = _R_ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
        if self._is_sampled:
            before = text
            for pattern, replacement in _CHAT_MARKUP:
                text = pattern.sub(replacement, text)
            if text != before and "markdown" not in self.kinds:
                return unescaped(_BRACKETED_LINK.sub(r"\1", text)).strip()  # Slack escapes &, < and >.
            text = text if text == before else text.strip()
        if "brackets" in self.kinds:
            text = _BRACKETED_LINK.sub(r"\1", text)
        if self._is_html(text):
            return _BLANK_LINES.sub("\n\n", plain_text(_OPEN_PARAGRAPH.sub("\n\n", text)))
        return self._unescaped(text)

    def _is_html(self, text: str) -> bool:
        if "html" in self.kinds:
            return bool(_TAG.search(text))
        if self._plain or self.kinds & {"escapes", "markdown"}:
            return False
        return bool(_CERTAIN_HTML.search(text)) and not _UNESCAPED_CHARACTER.search(text)

    def _unescaped(self, text: str) -> str:
        is_escaped = not self.kinds.isdisjoint(("html", "escapes"))
        if not is_escaped and "twitter" in self.kinds:
            return unescaped(text)
        if is_escaped or not (self._plain or "brackets" in self.kinds or _UNESCAPED_CHARACTER.search(text)):
            # Reddit's editor fills an empty line with a zero-width space, and escapes that twice.
            return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text).replace("&#x200B;", "")
        return text

    def _without_inline_markup(self, text: str) -> str:
        if "backslashes" in self.kinds:
            text = text.replace("\\n", "\n")
        if "markdown" in self.kinds:
            text = _MARKDOWN_EMPHASIS.sub(r"\2", _MARKDOWN_LINK.sub(r"\1", text))
        elif "brackets" in self.kinds:
            text = _SLACK_EMPHASIS.sub(r"\2", text)
        return _BBCODE.sub("", text) if "bbcode" in self.kinds else text


def _from_bytes(text: str) -> str:
    """Reads what Python 3 prints for bytes."""
    if len(text) <= MAX_MARKUP_LENGTH and _BYTES.fullmatch(text):
        with suppress(SyntaxError, ValueError), warnings.catch_warnings(action="ignore"):
            return bytes(ast.literal_eval(text)).decode("utf-8", "replace")
    return text


def _escaped_letters(escapes: re.Match[str]) -> str:
    """They may be the bytes of UTF-8, or the letters themselves."""
    letters = escapes[0].encode().decode("unicode_escape")
    with suppress(UnicodeError):
        return letters.encode("latin-1").decode()
    return letters.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


@cache
def _encoding_fixer() -> Any:
    # Imported here, since few files need it.
    import ftfy

    # Only a text that is garbled throughout is repaired, so that one which quotes garbled text is not.
    config = ftfy.TextFixerConfig(decode_inconsistent_utf8=False, fix_c1_controls=False, explain=False)
    return lambda text: ftfy.fix_encoding(text, config)
