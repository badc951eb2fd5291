"""Says how an input was understood, and which of that was a guess."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime

from hubbub.formats.columns import Columns
from hubbub.formats.layouts.names import CONTAINS_WORD, TEXT_FIELDS, UNNAMED, name_of
from hubbub.formats.layouts.sample import Sample

_MAX_LINES = 20
_MARKUP_NAMES = {
    "html": "HTML",
    "markdown": "Markdown",
    "bbcode": "BBCode",
    "code escapes": "escapes such as \\u00e9",
    "bytes": "Python's b'...'",
}


@dataclass
class _Group:
    first_name: str
    files: int = 0
    has_assumed_zone: bool = False
    times: list[datetime] = field(default_factory=list)


class Summary:
    """Gathers one line for all the files that have the same layout."""

    def __init__(self, zone: str | None) -> None:
        self._zone = zone
        self._groups: dict[str, _Group] = {}
        self._other_files = 0

    def add(self, name: str, layout: str, has_assumed_zone: bool, span: list[datetime]) -> None:
        if layout in self._groups or len(self._groups) < _MAX_LINES:
            group = self._groups.setdefault(layout, _Group(name))
            group.files += 1
            group.has_assumed_zone |= has_assumed_zone
            times = sorted(group.times + span)
            group.times = times[:1] + times[-1:]
        else:
            self._other_files += 1

    def lines(self) -> list[str]:
        lines = [
            f"{_files(group)}: {layout}; {self._times(group)}." for layout, group in self._groups.items()
        ]
        others = (
            f"Files in yet other layouts: {self._other_files:,}. Read one alone to see how it is understood."
        )
        return [*lines, others] if self._other_files else lines

    def _times(self, group: _Group) -> str:
        if not group.times:
            return "no times"
        first, last = (f"{time:%Y-%m-%d %H:%M}" for time in group.times)
        return f"{describe_zone(group.has_assumed_zone, self._zone)}; {first} to {last} UTC"


def describe_zone(was_assumed: bool, zone: str | None) -> str:
    return f"times taken as {zone or 'UTC (--time-zone changes that)'}" if was_assumed else "no zone assumed"


def _files(group: _Group) -> str:
    return group.first_name + (f" and {group.files - 1:,} more" if group.files > 1 else "")


def describe_columns(form: str, columns: Columns) -> str:
    """As `Reddit, as JSON; text 'title' + 'selftext', time 'created_utc', author 'author'`."""

    def labels(*fields: str) -> str:
        return " + ".join(
            _label(columns, columns.choice[each][0]) for each in fields if each in columns.choice
        )

    is_split = {"date", "clock"} <= columns.choice.keys()
    has_titles = bool(columns.sample and any(map(columns.sample.values, columns.choice.get("title", []))))
    labels_by_field = {
        "text": labels("title", "text") if has_titles else labels("text"),
        "time": labels("date", "clock", "zone") if is_split else labels("time", "zone"),
        "author": labels("author"),
    }
    listed = ", ".join(
        f"{each} {label}" if label else f"no {each}" for each, label in labels_by_field.items()
    )
    return f"{columns.known.name}, as {form}; {listed}" if columns.known else f"{form}; {listed}"


def guess_warnings(columns: Columns, chosen: Mapping[str, str]) -> Iterator[str]:
    """A warning for each guess that could be wrong, which names the flag that settles it."""
    for each, name in columns.absent.items():
        yield f"its first records have no field {name!r}, which --{each}-column names"
    if columns.sample is None or columns.known or "text" not in columns.choice:
        return
    yield from _text_warnings(columns, columns.sample, chosen)
    if "time" in columns.choice and "time" not in chosen:
        at = columns.choice["time"][0]
        if name_of(columns.names[at]).ranks.get("time", UNNAMED) >= UNNAMED:
            yield f"times were taken from {_label(columns, at)}; --time-column names another"
    if "author" in columns.choice and "author" not in chosen:
        at = columns.choice["author"][0]
        if name_of(columns.names[at]).key in ("name", "domain"):
            yield f"authors were taken from {_label(columns, at)}; --author-column names another, or none"


def _text_warnings(columns: Columns, sample: Sample, chosen: Mapping[str, str]) -> Iterator[str]:
    at = columns.choice["text"][0]
    if "text" not in chosen and sample.values(at):
        if not sample.holds_words(at):
            if sample.size > 1:
                yield f"{_label(columns, at)} holds no words; if the text is elsewhere, give --text-column"
        elif min(sample.names[at].ranks.get(each, UNNAMED) for each in TEXT_FIELDS) >= CONTAINS_WORD:
            yield f"texts were taken from {_label(columns, at)}; --text-column names another"
    for kind in sorted(columns.markup[at].kinds & _MARKUP_NAMES.keys()):
        yield f"its texts look like {_MARKUP_NAMES[kind]}, which was undone; --keep-markup leaves them"


def _label(columns: Columns, at: int) -> str:
    return repr(columns.names[at].strip()[-60:]) if columns.names[at].strip() else f"column {at + 1}"
