"""Text for people to read, wherever the service shows it."""

import re

_ESCAPES = {"&amp;": "&", "&lt;": "<", "&gt;": ">"}
_ESCAPE = re.compile("|".join(_ESCAPES))
_BARE = re.compile(r"[<>]|&(?!amp;|lt;|gt;)")


def readable(text: str) -> str:
    """A post's text as it is shown. The page's `post.js` has the same rule; what is stored never changes.

    Exports of tweets escape three characters. A text that has any of them bare was not escaped.
    """
    return text if _BARE.search(text) else _ESCAPE.sub(lambda escape: _ESCAPES[escape[0]], text)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
