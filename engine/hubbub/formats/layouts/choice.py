"""Says which columns are which of a post's fields: by their names alone, or by their values too."""

import re
from collections.abc import Sequence
from typing import TypeAlias

from hubbub.formats.layouts.author_columns import author_columns
from hubbub.formats.layouts.known import KnownLayout, path_endings
from hubbub.formats.layouts.names import KEYS, column_key, name_of
from hubbub.formats.layouts.sample import Sample
from hubbub.formats.layouts.text_columns import column_of_prose, text_columns, title_columns
from hubbub.formats.layouts.time_columns import time_columns

# For each field its columns, of which the first that is filled counts.
Choice: TypeAlias = dict[str, list[int]]

_BY_NAME_ALONE = (
    "lang",
    "repost_of",
    "reply_to",
    "original_text",
    "tags",
    "url",
    "entities",
    "bot",
    "stream",
)
_RANKS_BY_KEY = {
    key: [(field, keys.index(key)) for field, keys in KEYS.items() if key in keys]
    for names in KEYS.values()
    for key in names
}
_KIND_KEYS = frozenset(
    {"", "type", "subtype", "kind", "messagetype", "msgtype", "event", "action", "service"}
)
_PARENT = re.compile("post|video|submission|article|story|thread")
_NOTICE_WORD = r"(join(ed)?|leave|left|pin(ned)?|system(event)?|add(ed)?|removed?)"
_CHAT_WORD = r"(message|msg|member|members|user|channel|chat|group|guild|room|recipient)"
# A notice needs both words, since `service` alone may be what a customer's post is about.
_NOTICE = rf"(?i).{{0,20}}({_CHAT_WORD}[\W_]?{_NOTICE_WORD}|{_NOTICE_WORD}[\W_]?{_CHAT_WORD}).{{0,20}}"
_NOTICE_AMONG_MESSAGES = rf"{_NOTICE}|join(ed)?|leave|part|quit|system|service|notification"
_MESSAGE_KINDS = frozenset({"message", "default", "text", "chat", "regular", "msg", "privmsg"})


def choose_by_names(labels: Sequence[str]) -> Choice:
    best: dict[str, tuple[int, int]] = {}
    for at, label in enumerate(labels):
        for field, rank in _RANKS_BY_KEY.get(column_key(label), ()):
            best[field] = min(best.get(field, (rank, at)), (rank, at))
    choice = {field: [at] for field, (_, at) in best.items()}
    if (title := choice.pop("title", None)) and "text" not in choice:
        choice["text"] = title
    if choice.get("time") not in (choice.get("date"), choice.get("clock")):
        choice.pop("date", None)
    return {
        field: positions for field, positions in choice.items() if field not in ("summary", "zone", "channel")
    }


def choose_by_values(sample: Sample, known: KnownLayout | None) -> Choice:
    named = known.columns if known else {}
    given = {
        field: positions
        for field, keys in named.items()
        if (positions := _known_columns(sample, keys)) or not keys
    }
    bodies = given.get("text") or text_columns(sample)
    titles = given["title"] if "title" in given else title_columns(sample, bodies)
    if not any(map(sample.values, bodies + titles)):
        prose = None if known else column_of_prose(sample)
        bodies = (choose_by_names(sample.labels).get("text", []) or bodies) if prose is None else [prose]
    if not bodies:
        bodies, titles = titles, []
    if bodies and "comment" in sample.names[bodies[0]].words:
        _demote_parent_columns(sample)
    levels = _keys_by_level(sample.labels, sample.labels[bodies[0]] if bodies else "")
    choice = {field: _columns_named(field, levels)[:1] for field in _BY_NAME_ALONE}
    choice |= time_columns(sample) | {"author": author_columns(sample)}
    choice["channel"] = [at for at in _columns_named("channel", levels) if sample.values(at)][:1]
    choice["id"] = _id_columns(sample, _columns_named("id", levels), bodies)
    choice |= given | {"text": bodies, "title": [at for at in titles if at not in bodies]}
    return {field: positions for field, positions in choice.items() if positions}


def notice_patterns(sample: Sample, known: KnownLayout | None) -> list[tuple[int, re.Pattern[str]]]:
    """The columns that tell a notice from a post, each with the pattern of a notice."""
    patterns = [
        (at, text) for key, text in (known.notices if known else ()) for at in _known_columns(sample, key)[:1]
    ]
    for at, name in enumerate(sample.names):
        if name.last_key in _KIND_KEYS and name.describes_the_post and sample.labels[at].strip():
            is_chat = any(text.lower() in _MESSAGE_KINDS for text in sample.texts(at))
            if "." not in sample.labels[at]:
                patterns.append((at, _NOTICE_AMONG_MESSAGES if is_chat else _NOTICE))
        elif name.key in ("system", "issystem", "issystemmessage", "isservice"):
            patterns.append((at, "(?i)true"))
    return [(at, re.compile(text)) for at, text in patterns]


def _demote_parent_columns(sample: Sample) -> None:
    """Beside `comment_author` and `comment_date`, `post_author` and `post_date` are not the comment's."""
    endings = {name.key.removeprefix("comment") for name in sample.names if name.key.startswith("comment")}
    for at, name in enumerate(sample.names):
        if (prefix := _PARENT.match(name.key)) and name.key[prefix.end() :] in endings:
            sample.names[at] = name._replace(words=name.words | {"parent"}, ranks={})


def _known_columns(sample: Sample, keys: str) -> list[int]:
    """The columns that a known layout names: filled ones first, then by key, then the least nested."""
    endings = [path_endings(label) for label in sample.labels]
    by_depth = sorted(range(len(endings)), key=lambda at: len(endings[at]))
    found = [at for key in keys.split() for at in by_depth if key in endings[at]]
    return sorted(found, key=lambda at: not sample.values(at))


def _keys_by_level(labels: Sequence[str], text_label: str) -> list[dict[str, int]]:
    """The columns by key, for the object that holds the text and then for each one around it."""
    steps = text_label.split(".")[:10]
    prefixes = [".".join([*steps[:depth], ""]) for depth in reversed(range(len(steps)))]
    return [
        {
            name_of(label.removeprefix(prefix)).key: at
            for at, label in reversed(list(enumerate(labels)))
            if label.startswith(prefix)
        }
        for prefix in prefixes
    ]


def _columns_named(field: str, levels: list[dict[str, int]]) -> list[int]:
    return list(dict.fromkeys(level[key] for level in levels for key in KEYS[field] if key in level))


def _id_columns(sample: Sample, candidates: list[int], bodies: list[int]) -> list[int]:
    """An id that many texts share is that of their thread, as `post_id` is in a table of comments."""

    def is_shared(at: int) -> bool:
        pairs = {(str(one), str(text)) for one, text in sample.pairs(at, bodies[0])}
        return len({one for one, _ in pairs}) < len(pairs)

    filled = [at for at in candidates if sample.values(at)] or candidates
    if not filled or not bodies:
        return []
    unshared = (
        at for at in filled if not is_shared(at) and len(sample.values(at)) >= len(sample.values(filled[0]))
    )
    best = next(unshared, filled[0])
    # Records of several shapes in one file may each have their own name for it.
    return [best, *(at for at in filled if at != best and not sample.pairs(at, best))]
