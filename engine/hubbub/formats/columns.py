"""Takes a post's fields out of a row of a table, or out of a JSON object of no known form."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from hubbub.formats.layouts.choice import Choice, choose_by_names, choose_by_values, notice_patterns
from hubbub.formats.layouts.known import known_layout
from hubbub.formats.layouts.markup import TRUNCATION_MARK, Markup, is_placeholder
from hubbub.formats.layouts.names import column_key
from hubbub.formats.layouts.sample import BLANKS, Sample, text_of
from hubbub.formats.layouts.time_columns import TIME_OF_DAY, zone_in_name
from hubbub.formats.times import ZonedTime
from hubbub.formats.values import Record, dig, first_text, identifier, language, tag_list, web_address
from hubbub_schemas.file_settings import FileSettings
from hubbub_schemas.posts import MAX_TEXT_LENGTH, Post

# A list of cells, or for JSON only the values that are used, by their position.
Row: TypeAlias = Sequence[Any] | Mapping[int, Any]

NO_COLUMN = "none"
_TWITTER_KEY = re.compile(r"tweet|statusid|screenname|fulltext|createdat|rawcontent")
# rtweet and spreadsheet users put something before an id to keep it from becoming a number.
_GUARDED_ID = re.compile(r"""x(\d{7,})|'(\d+)'?|="(\d+)\"""")
# A long id that a spreadsheet rounded, and then wrote out with zeros.
_PADDED_ID = re.compile(r"\d{7,}0{9}(\.0+)?")
_REDDIT_KIND = re.compile(r"^t[13]_")
_TAG_SEPARATORS = re.compile(r"""[\s,;|\[\]'"]+""")
_AUTHOR_KEYS = ("screen_name", "username", "handle", "name")
# pandas writes a nested object into a cell as Python prints it.
_PRINTED_AUTHORS = [re.compile(rf"""["']{key}["']: ["']([^"']+)""") for key in _AUTHOR_KEYS]
_NO_AUTHOR = frozenset({"[deleted]", "[removed]", "[]"})
_MIDNIGHT = re.compile(r"[ T]00:00(:00)?$")


def chosen_columns(settings: FileSettings) -> dict[str, str]:
    """The columns that the user named, by field."""
    names = {
        "text": settings.text_column,
        "title": settings.title_column,
        "time": settings.time_column,
        "id": settings.id_column,
        "author": settings.author_column,
        "lang": settings.lang_column,
        "channel": settings.channel_column,
    }
    return {field: name for field, name in names.items() if name}


class Columns:
    """Which of a row's values is which field. `absent` lists the chosen columns that are not there.

    With some `rows` as a sample, columns are judged by their values too, markup is undone and notices
    (such as "X joined the chat") are skipped. Without, as for a post that is sent alone, only names count.
    """

    def __init__(
        self,
        names: Sequence[str],
        chosen: Mapping[str, str],
        rows: Sequence[Sequence[object]] = (),
        *,
        keep_markup: bool = False,
    ) -> None:
        self.names = names
        self.sample = sample = Sample(names, rows) if rows else None
        self.known = known_layout(names) if sample else None
        self.choice: Choice = choose_by_values(sample, self.known) if sample else choose_by_names(names)
        self.absent: dict[str, str] = {}
        for field, name in chosen.items():
            self._use_chosen(field, name, chosen)
        self._notices = notice_patterns(sample, self.known) if sample and not keep_markup else []
        self._texts = self.choice.get("original_text", []) + self.choice.get("text", [])
        self._titles = self.choice.get("title", [])
        self._skips_placeholders = bool(sample) and not keep_markup
        self.markup = {
            at: Markup(()) if keep_markup else self._markup(at) for at in self._texts + self._titles
        }
        self._readers = [
            (field, self.choice[field], _READERS[field]) for field in self.choice if field in _READERS
        ]
        self._add_own_fields()
        self._zone = zone_in_name(names[self.choice["time"][0]]) if sample and "time" in self.choice else None
        self._has_time_in_parts = (
            self._zone or "zone" in self.choice or {"date", "clock"} <= self.choice.keys()
        )
        self._cuts_long_texts = bool(sample and (self.known or self._titles))

    @property
    def used(self) -> set[int]:
        """The positions that `fields` reads."""
        read = {at for _, positions, _ in self._readers for at in positions} | {at for at, _ in self._notices}
        return read.union(*self.choice.values())

    def fields(self, row: Row) -> Record | None:
        """None for a notice, and for a placeholder such as `[deleted]`."""
        for at, notice in self._notices:
            if row[at] is not None and notice.fullmatch(str(row[at])[:200].strip()):
                return None
        text = self._text(row, self._texts)
        if self._titles:
            text = _title_and_body(self._text(row, self._titles), text)
        if text is _PLACEHOLDER or (self.known and not text):
            return None
        fields = {"text": text[:MAX_TEXT_LENGTH] if self._cuts_long_texts and type(text) is str else text}
        for field, positions, read in self._readers:
            for at in positions:
                value = row[at]
                if value is None or (type(value) is str and (value := value.strip()) in BLANKS):
                    continue
                if (value := read(value)) is not None:
                    fields[field] = value
                    break
        if self._has_time_in_parts:
            self._join_time_parts(fields, row)
        if not fields.get("author", "").isascii() and self._texts:
            fields["author"] = self.markup[self._texts[0]].ungarbled(fields["author"])
        return fields

    def _text(self, row: Row, positions: list[int]) -> Any:
        """The first usable text. Failing that, an unusable value, so that the rejection can say why."""
        unusable = None
        for at in positions:
            value = row[at]
            text = text_of(value) if type(value) is list and self.sample else value
            if type(text) is not str:
                unusable = value if unusable is None else unusable
            elif (stripped := text.strip()) in BLANKS:
                unusable = text if unusable is None or at == self.choice["text"][0] else unusable
            elif len(stripped) < 80 and self._skips_placeholders and is_placeholder(stripped):
                return _PLACEHOLDER
            elif not (self._titles and TRUNCATION_MARK.search(stripped[-30:])):
                return self.markup[at].undo(text) or _PLACEHOLDER
        return unusable

    def _join_time_parts(self, fields: Record, row: Row) -> None:
        date, clock, zone = (row[self.choice[key][0]] if key in self.choice else None for key in _TIME_PARTS)
        if isinstance(date, str) and isinstance(clock, str) and TIME_OF_DAY.fullmatch(clock[:40]):
            fields["time"] = f"{_MIDNIGHT.sub('', date.strip())} {clock.strip()}"
        if (zone := zone or self._zone) and isinstance(zone, str) and "time" in fields:
            fields["time"] = ZonedTime(fields["time"], zone.strip())

    def _use_chosen(self, field: str, name: str, chosen: Mapping[str, str]) -> None:
        before = self.choice.pop(field, None)
        if (at := _position(name, self.names)) is not None:
            self.choice[field] = [at]
        elif name.lower() != NO_COLUMN:
            self.absent[field] = name
        if field == "text" and "title" not in chosen:
            self.choice.pop("title", None)
        if field == "time" and self.choice.get("time") != (before or [])[:1]:
            # If the chosen column is one of a pair such as `date` and `time`, the two are still joined.
            # Longer labels are blanked, since one such as `created_at` would be picked before the pair.
            pair = choose_by_names([label if len(label) < 9 else "" for label in self.names])
            if self.choice.get("time") in (pair.get("date", []), pair.get("clock", [])):
                self.choice |= {key: pair[key] for key in ("date", "clock") if key in pair}
            else:
                self.choice.pop("date", None)

    def _markup(self, at: int) -> Markup:
        kinds = set(self.known.markup.split()) if self.known else set()
        if not self.known and any(_TWITTER_KEY.search(column_key(name)) for name in self.names):
            kinds.add("twitter")
        if {"conversation_id", "author.username"} <= set(self.names):
            kinds.add("backslashes")  # twarc-csv writes a line break as a backslash and an n.
        if self.sample is None:
            return Markup(kinds)
        if re.search("html|rendered|textdisplay", column_key(self.names[at][-100:])):
            kinds.add("html")
        is_plain = not self.known and len(self.names) <= len(self.choice) and not self._titles
        return Markup(kinds, self.sample.texts(at) or [""], plain=is_plain)

    def _add_own_fields(self) -> None:
        """A post in Hubbub's own form keeps all its fields, even if its sender added unknown ones."""
        labels = {self.names[self.choice[field][0]] for field in ("text", "time") if field in self.choice}
        if labels <= {"text", "time"} and not self.known:
            own = _FIELDS_WITHOUT_READERS.intersection(self.names)
            self._readers += [(field, [self.names.index(field)], _unchanged) for field in own]
            # Only here does an empty list mean that the sender found no entities.
            self._readers = [
                (field, positions, _own_entities if field == "entities" else read)
                for field, positions, read in self._readers
            ]


def _position(name: str, names: Sequence[str]) -> int | None:
    if name in names:
        return names.index(name)
    if name.isdecimal() and 1 <= int(name[:9]) <= len(names):
        return int(name[:9]) - 1
    whole = (at for at, label in enumerate(names) if column_key(label) == column_key(name))
    ending = (at for at, label in enumerate(names) if label.endswith(f".{name}"))
    return next(whole, next(ending, None))


def _title_and_body(title: Any, body: Any) -> Any:
    """A title that the body repeats is left out, since many tools make one from the start of the text."""
    if type(title) is not str or title.strip() in BLANKS:
        return _PLACEHOLDER if title is _PLACEHOLDER and not (body and type(body) is str) else body
    if type(body) is not str or body.strip() in BLANKS:
        return title
    start = " ".join(title.split()).rstrip(".… ")
    return (
        body
        if start in " ".join(body[: 2 * len(title) + 100].split())
        else f"{title.strip()}\n\n{body.strip()}"
    )


def _id(value: object) -> str | None:
    if type(value) is str:
        if value.isalnum() and value[0] != "x" and value[-9:] != "000000000":
            return value
        if guarded := _GUARDED_ID.fullmatch(value):
            return guarded[guarded.lastindex or 0]
        if _PADDED_ID.fullmatch(value):
            return None
    return identifier(value)


def _parent_id(value: object) -> str | None:
    parent = _id(value)
    return None if parent is None or parent[0] in "[{" else _REDDIT_KIND.sub("", parent)


def _author(value: object) -> str | None:
    if type(value) is str:
        if value[0] == "{":
            return next((found[1] for pattern in _PRINTED_AUTHORS if (found := pattern.search(value))), None)
        if value[0] > "9" and value[0] not in "[x=":
            return value  # A shortcut: it cannot be a number, a guarded id or a placeholder.
        return None if value in _NO_AUTHOR else _id(value)
    if isinstance(value, dict):
        return first_text(*(dig(value, key) for key in _AUTHOR_KEYS))
    return first_text(*value) if isinstance(value, list) else identifier(value)


def _tags(value: object) -> list[str] | None:
    if isinstance(value, str) and "{" not in value:
        return tag_list(_TAG_SEPARATORS.split(value))
    return tag_list(value) if isinstance(value, list) else None


def are_own_entities(value: object) -> bool:
    """Whether an `entities` field lists names. Other tools use that field for links and formatting."""
    return isinstance(value, list) and all(
        isinstance(each, str) or (dig(each, "name") and "offset" not in each) for each in value
    )


def _own_entities(value: object) -> object:
    return value if are_own_entities(value) else None


def _unchanged(value: object) -> object:
    return value


_PLACEHOLDER = object()  # In place of a text such as `[deleted]`.
_TIME_PARTS = ("date", "clock", "zone")
_READERS: dict[str, Callable[[Any], object]] = {
    "id": _id,
    "time": _unchanged,
    "author": _author,
    "lang": language,
    "repost_of": _id,
    "reply_to": _parent_id,
    "entities": lambda value: _own_entities(value) or None,
    "tags": _tags,
    "url": web_address,
    "bot": lambda value: value in (True, "true", "True", "TRUE", "1"),
    "stream": _unchanged,
    "channel": _id,
}
_FIELDS_WITHOUT_READERS = frozenset(Post.model_fields) - {"text", *_READERS}
