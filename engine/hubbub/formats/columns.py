"""The names that people and tools give to a post's fields, in tables and in flat JSON."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from hubbub.formats.values import (
    Record,
    dig,
    first_text,
    identifier,
    language,
    tag_list,
    unescaped,
    web_address,
)
from hubbub_schemas.sources import FileSettings

NO_COLUMN = "none"
# For each field, its names as `column_key` gives them. Where a table has several, the earliest wins.
_NAMES = {
    "text": "fulltext text tweettext tweet rawcontent content posttext postcontent tweetcontent message body "
    "originaltweet tweets texts post comment commenttext embeddedtext headline title caption "
    "messagetext statustext textcontent msg texte texto testo nachricht beitrag inhalt "
    "mensaje contenido contenu",
    "id": "idstr tweetid statusid postid id messageid commentid uri",
    "time": "createdat tweetcreatedat tweetcreated datetime timestamp timestampms createdutc createdtime "
    "created publishedat published publishdate pubdate postedat posted datecreated creationdate postdate "
    "tweetdate tweettime tweetat dateposted datepublished publisheddate createddate createdon postedon "
    "createtime posttime sentat createdatutc datetimeutc timestamputc dateutc timeutc utc epoch ts "
    "time date zeitstempel datum fecha",
    "author": "author screenname userscreenname authorusername username handle userhandle user authorname "
    "authorhandle postedby sender account acct publisher fromuser authorid userid autor auteur "
    "nutzer benutzer usuario utilisateur",
    "lang": "lang language tweetlanguage languagecode sprache idioma langue",
    "repost_of": "repostof retweetstatusid retweetedstatusid retweetid referencedtweetsretweetedid",
    "reply_to": "replyto inreplytostatusidstr inreplytostatusid replytostatusid inreplytotweetid inreplytoid "
    "referencedtweetsrepliedtoid",
    "original_text": "retweettext retweetedstatusfulltext retweetedstatustext",
    "tags": "tags hashtags entitieshashtags",
    "url": "statusurl tweeturl posturl permalink url link",
    "entities": "entities",
    "bot": "bot",
    "stream": "stream",
    "date": "date datum fecha day",
    "clock": "time uhrzeit zeit hora heure",
}
_KEYS = {field: names.split() for field, names in _NAMES.items()}
KNOWN_KEYS = frozenset(key for keys in _KEYS.values() for key in keys)
_TWITTER_KEY = re.compile(r"tweet|statusid|screenname|fulltext|createdat|rawcontent")
_PUNCTUATION = re.compile(r"[\W_]+")
_BLANKS = frozenset({"", "NA", "N/A", "NaN", "nan", "NaT", "NULL", "null", "None"})
_CLOCK_ALONE = re.compile(r"\s*\d\d?:\d\d[\d:.,]*\s*([ap]\.?m\.?)?\s*(z|utc|[+-][\d:]+)?\s*", re.IGNORECASE)
# rtweet and spreadsheet users put something before an id to keep it from becoming a number.
_GUARDED_ID = re.compile(r"""x(\d{7,})|'(\d+)'?|="(\d+)\"""")
_PADDED_ID = re.compile(r"\d{7,}0{9}(\.0+)?")
_R_ESCAPE = re.compile(r"<U\+(000[0-9A-F]{5}|[0-9A-F]{4})>")
_TAG_SEPARATORS = re.compile(r"""[\s,;|\[\]'"]+""")


@lru_cache(maxsize=1024)
def _short_key(name: str) -> str:
    return _PUNCTUATION.sub("", name.casefold())


def column_key(name: str) -> str:
    """`Created At`, `created_at` and `createdAt` are one name."""
    return _short_key(name[:100])


def chosen_columns(settings: FileSettings) -> dict[str, str]:
    """The columns that the user named, by field."""
    names = {
        "text": settings.text_column,
        "time": settings.time_column,
        "id": settings.id_column,
        "author": settings.author_column,
        "lang": settings.lang_column,
    }
    return {field: name for field, name in names.items() if name}


class Columns:
    """Which of a row's values is which field. `absent` lists the chosen columns that are not there."""

    def __init__(self, names: Sequence[str], chosen: Mapping[str, str]) -> None:
        keys = [column_key(name) for name in names]
        position_of = {key: position for position, key in reversed(list(enumerate(keys)))}
        self.positions: dict[str, int] = {}
        self.absent: dict[str, str] = {}
        for field, known in _KEYS.items():
            if (key := next((key for key in known if key in position_of), None)) is not None:
                self.positions[field] = position_of[key]
        for field, name in chosen.items():
            self.positions.pop(field, None)
            if name in names:
                self.positions[field] = names.index(name)
            elif name.isdecimal() and 1 <= int(name[:9]) <= len(names):
                self.positions[field] = int(name[:9]) - 1
            elif column_key(name) in position_of:
                self.positions[field] = position_of[column_key(name)]
            elif name.lower() != NO_COLUMN:
                self.absent[field] = name
        if "time" in chosen and self.positions.get("time") not in map(self.positions.get, ("date", "clock")):
            self.positions.pop("date", None)
        self._is_from_twitter = any(map(_TWITTER_KEY.search, keys))
        # twarc-csv writes a line break as a backslash and an n.
        self._has_escaped_breaks = {"conversation_id", "author.username"} <= set(names)

    def fields(self, row: Sequence[object]) -> Record:
        found: Record = {field: row[at] for field, at in self.positions.items() if at < len(row)}
        values = {field: _filled(value) for field, value in found.items()}
        text = first_text(values.get("original_text")) or found.get("text")
        author, entities = values.get("author"), values.get("entities")
        if isinstance(author, dict):
            author = first_text(*(dig(author, key) for key in ("screen_name", "username", "handle", "name")))
        return {
            "id": _id(values.get("id")),
            "time": _time(values),
            "text": self._text(text) if isinstance(text, str) else text,
            "author": _id(author),
            "lang": language(values.get("lang")),
            "repost_of": _id(values.get("repost_of")),
            "reply_to": _id(values.get("reply_to")),
            "entities": entities if isinstance(entities, list) else None,
            "tags": _tags(values.get("tags")),
            "url": web_address(values.get("url")),
            "bot": values.get("bot") in (True, "true", "True", "TRUE", "1"),
            "stream": values.get("stream"),
        }

    def _text(self, text: str) -> str:
        if "<U+" in text:
            text = _R_ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
        if self._has_escaped_breaks:
            text = text.replace("\\n", "\n")
        return unescaped(text) if self._is_from_twitter else text


def _filled(value: object) -> object:
    if not isinstance(value, str):
        return value
    return None if value.strip() in _BLANKS else value.strip()


def _id(value: object) -> str | None:
    if isinstance(value, str):
        if guarded := _GUARDED_ID.fullmatch(value):
            return guarded[guarded.lastindex or 0]
        if _PADDED_ID.fullmatch(value):
            return None
    return identifier(value)


def _time(values: Record) -> object:
    time, date, clock = values.get("time"), values.get("date"), values.get("clock")
    is_split = isinstance(date, str) and isinstance(clock, str) and _CLOCK_ALONE.fullmatch(clock[:40])
    return f"{date} {clock}" if is_split and time in (date, clock) else time


def _tags(value: object) -> list[str] | None:
    if isinstance(value, str) and "{" not in value:
        return tag_list(_TAG_SEPARATORS.split(value))
    return tag_list(value) if isinstance(value, list) else None
