"""Makes posts of the JSON values of one file, whose first records show its layout."""

from collections.abc import Callable, Iterable
from typing import Any

from hubbub.formats.columns import Columns, chosen_columns
from hubbub.formats.json_values import Part
from hubbub.formats.layouts.nesting import Found, RecordFinder
from hubbub.formats.layouts.objects import CONTAINERS, Path, leaves, value_at
from hubbub.formats.layouts.sample import SAMPLE_ROWS
from hubbub.formats.records import OWN_FORM, OWN_KEYS, Converter, Outcome, envelope_of, form_of
from hubbub.formats.values import Record
from hubbub_schemas.file_settings import FileSettings

_MAX_COLUMNS = 2000
_MAX_REVISIONS = 20
_MAX_SHAPES = 64
_PLAIN_KEYS = OWN_KEYS - {"entities"}


class DocumentReader:
    """`forms` names the forms it met that have their own readers. `finish` makes a post of any other."""

    def __init__(
        self, converter: Converter, settings: FileSettings, finish: Callable[[Record, Columns], Outcome]
    ) -> None:
        self.forms: set[str] = set()
        self._converter = converter
        self._post, self._has_chosen = converter.post, bool(converter.chosen)
        self._finish = finish
        self._flat_post_keys: set[Path] = set()
        self._finder = RecordFinder(form_of, settings.text_column)
        # The replies inside a post seldom have the same fields as it has.
        self._posts, self._replies = _Layout(settings), _Layout(settings)

    @property
    def columns(self) -> Columns | None:
        """The layout of the records that have no known form."""
        return self._posts.columns or self._replies.columns

    def learn_layout(self, values: Iterable[object]) -> None:
        """Chooses the columns, taking only as many values as give a sample of records."""
        unknown: list[Found] = []
        count = 0
        for value in values:
            found = [each for each in self._finder.records_in(value) if type(each.record) is dict]
            # Spread over a long document, since its start may be all notices.
            spread = found[:1] + found[1 :: max(len(found) // SAMPLE_ROWS, 1)]
            forms = list(map(self._form, spread))
            unknown += [each for each, form in zip(spread, forms, strict=True) if not form]
            self.forms.update(filter(None, forms))
            if (count := count + len(found)) >= SAMPLE_ROWS:
                break
        for layout, is_reply in ((self._posts, False), (self._replies, True)):
            if records := [each.record for each in unknown if each.is_reply == is_reply]:
                layout.revise(records)

    def convert(self, value: Any) -> list[Outcome]:
        if type(value) is dict and not self._has_chosen:
            if type(value.get("text")) is str and _PLAIN_KEYS.issuperset(value):
                return [self._post(value.copy())]
            # Where nothing is nested, records with the same keys are the same kind of thing.
            if CONTAINERS.isdisjoint(map(type, value.values())):
                if (keys := tuple(value)) in self._flat_post_keys:
                    return [self._outcome(value, self._posts)]
                if len(self._flat_post_keys) < _MAX_SHAPES and not form_of(value) and "$type" not in value:
                    self._flat_post_keys.add(keys)
        outcomes = []
        for found in self._finder.records_in(value):
            outcomes += self._outcomes(found)
        return outcomes or ([] if type(value) is Part else [None])

    def _form(self, found: Found) -> str | None:
        form = form_of(found.record)
        if form and self._converter.chosen and not envelope_of(found.record):
            columns = Columns([".".join(path) for path in leaves(found.record)], self._converter.chosen)
            return None if "text" in columns.choice and not columns.absent else form
        # In a channel, ids may need the channel's name added. The reader of Hubbub's own form does not do so.
        return None if form == OWN_FORM and found.channel else form

    def _outcomes(self, found: Found) -> list[Outcome]:
        if type(found.record) is not dict:
            return self._converter.convert(found.record)
        if form := self._form(found):
            self.forms.add(form)
            return self._converter.convert(found.record)
        return [self._outcome(found.record, self._replies if found.is_reply else self._posts, found.channel)]

    def _outcome(self, record: Record, layout: "_Layout", channel: str | None = None) -> Outcome:
        fields = layout.fields(record)
        if fields is None or layout.columns is None:
            return None
        if channel:
            fields.setdefault("channel", channel)
        return self._finish(fields, layout.columns)


class _Layout:
    """Sees records as rows, with a column for each path. A new path revises the choice of columns."""

    def __init__(self, settings: FileSettings) -> None:
        self.columns: Columns | None = None
        self._settings = settings
        self._sample: list[dict[Path, object]] = []
        self._paths: dict[Path, None] = {}
        self._keys: set[str] = set()
        self._flat: list[tuple[int, str]] = []
        self._nested: list[tuple[int, Path]] = []
        self._revisions_left = _MAX_REVISIONS

    def fields(self, record: Record) -> Record | None:
        if self.columns is None or (self._revisions_left and not self._keys.issuperset(record)):
            self.revise([record])
        fields = self._read(record)
        # Looking for new nested paths takes long, so it is done only if they may matter.
        lacks_text = fields is None or not fields["text"]
        if lacks_text and self._revisions_left and not leaves(record).keys() <= self._paths.keys():
            self.revise([record])
            return self._read(record)
        return fields

    def revise(self, records: list[Record]) -> None:
        self._revisions_left -= 1
        self._sample += map(leaves, records)
        self._keys.update(key for record in records for key in record)
        self._paths = dict.fromkeys(path for each in self._sample for path in each)
        paths = list(self._paths)[:_MAX_COLUMNS]
        self.columns = Columns(
            [".".join(path) for path in paths],
            chosen_columns(self._settings),
            [[each.get(path) for path in paths] for each in self._sample],
            keep_markup=self._settings.keep_markup,
        )
        self._flat = [(at, paths[at][0]) for at in self.columns.used if len(paths[at]) == 1]
        self._nested = [(at, paths[at]) for at in self.columns.used if len(paths[at]) > 1]

    def _read(self, record: Record) -> Record | None:
        row = {at: record.get(key) for at, key in self._flat}
        for at, path in self._nested:
            row[at] = value_at(record, path)
        return self.columns.fields(row) if self.columns else None
