"""A transaction on the archive. All that differs between SQLite's and PostgreSQL's SQL is here.

A statement's rows are passed as one JSON value. That spares PostgreSQL a round trip for each row. It spares
sqlite3 releasing the GIL for each row, and then waiting to get it back from a busy detector.
"""

from collections.abc import Collection, Sequence
from functools import cache, lru_cache
from typing import Any, TypeAlias

import orjson
from sqlalchemy import (
    JSON,
    ColumnElement,
    Connection,
    Executable,
    Select,
    Subquery,
    Table,
    Text,
    bindparam,
    cast,
    column,
    func,
    literal,
    select,
    table,
    true,
)
from sqlalchemy.dialects import postgresql, sqlite

from hubbub.text.query import Alternative, Query, Term

# Every story's words start with this. Neither database can say "not x", but both can say "this and not x".
ANY_STORY = "_"
_ROWS = bindparam("rows", type_=Text)
AnySelect: TypeAlias = Select[*tuple[Any, ...]]


class Transaction:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._is_sqlite = connection.dialect.name == "sqlite"

    def run(self, statement: Executable) -> None:
        self._connection.execute(statement)

    def value(self, query: Select[Any]) -> Any:
        return self._connection.scalar(query)

    def fetch(self, query: AnySelect, **parameters: object) -> Sequence[Sequence[Any]]:
        if not self._is_sqlite:
            return self._connection.execute(query, parameters).all()
        rows: list[list[Any]] = orjson.loads(
            self._connection.execute(_as_json(query), parameters).scalar_one()
        )
        return rows

    def mapping(self, query: AnySelect) -> dict[Any, Any]:
        """Maps the first column to the second."""
        return {row[0]: row[1] for row in self.fetch(query)}

    def rows(self, target: Table, names: Sequence[str], rows: Collection[Sequence[object]]) -> Subquery:
        """The rows as something to select from. Its columns have the types of those in `target`."""
        return _rows(self._is_sqlite, target, names, literal(_json(rows)))

    def is_among(self, target: Table, name: str, values: Collection[object]) -> ColumnElement[bool]:
        return target.c[name].in_(select(self.rows(target, [name], [(value,) for value in values])))

    def look_up(
        self, target: Table, stream: str, names: Sequence[str], values: Collection[object]
    ) -> Sequence[Sequence[Any]]:
        """The columns `names` of the stream's rows in which the column `names[0]` has one of the `values`."""
        if not values:
            return []
        query = _look_up(self._is_sqlite, target, tuple(names))
        return self.fetch(query, name=stream, rows=_json([(value,) for value in values]))

    def delete(self, target: Table, stream: str, name: str, values: Collection[object]) -> None:
        """Deletes the stream's rows in which the column `name` has one of the `values`."""
        if values:
            rows = _json([(value,) for value in values])
            self._connection.execute(_delete(self._is_sqlite, target, name), {"name": stream, "rows": rows})

    def insert(
        self,
        target: Table,
        names: Sequence[str],
        rows: Collection[Sequence[object]],
        *,
        replacing: Sequence[str] = (),
    ) -> None:
        """A row that is there already stays as it is, except in the columns of `replacing`."""
        if rows:
            statement = _insert(self._is_sqlite, target, tuple(names), tuple(replacing))
            self._connection.execute(statement, {"rows": _json(rows)})

    def update(self, target: Table, names: Sequence[str], rows: Collection[Sequence[object]]) -> None:
        """Finds each row by the column `names[0]`, and sets the other columns."""
        if rows:
            self._connection.execute(_update(self._is_sqlite, target, tuple(names)), {"rows": _json(rows)})

    def indexed(self, words: Sequence[str]) -> str:
        """The value for a `words` column. For PostgreSQL it is a tsvector, so that its parser is not used."""
        if self._is_sqlite:
            return " ".join(words)
        return " ".join([f"{word}:{position}" for position, word in enumerate(words, 1)])

    def matches(self, target: Table, query: Query, keys: range | None = None) -> ColumnElement[bool]:
        """True for the rows whose `words` match, among those with the given `keys`."""

        def is_in_range(key: ColumnElement[Any]) -> ColumnElement[bool]:
            return true() if keys is None else key.between(keys.start, keys.stop - 1)

        if not self._is_sqlite:
            tsquery = cast(" | ".join(map(_tsquery, query.alternatives)), postgresql.TSQUERY)
            return target.c.words.bool_op("@@")(tsquery) & is_in_range(target.c.key)
        index = table(f"{target.name}_words", column("rowid"), column("words", Text))
        found = index.c.words.match(" OR ".join(map(_fts5, query.alternatives)))
        return target.c.key.in_(select(index.c.rowid).where(found, is_in_range(index.c.rowid)))


def _json(rows: Collection[Sequence[object]]) -> str:
    return orjson.dumps(list(rows)).decode()


def _rows(is_sqlite: bool, target: Table, names: Sequence[str], text: ColumnElement[str]) -> Subquery:
    each = func.json_each(text) if is_sqlite else func.jsonb_array_elements(cast(text, postgresql.JSONB))
    row = each.table_valued(column("value", JSON)).c.value
    values = (
        cast(row[index].as_string(), target.c[name].type).label(name) for index, name in enumerate(names)
    )
    return select(*values).subquery()


# Building a statement takes longer than running it, so those that every batch of changes needs are kept.


@lru_cache
def _as_json(query: AnySelect) -> Select[str]:
    return select(func.json_group_array(func.json_array(*query.subquery().c)))


def _is_given(is_sqlite: bool, target: Table, name: str) -> ColumnElement[bool]:
    is_among = target.c[name].in_(select(_rows(is_sqlite, target, [name], _ROWS)))
    return (target.c.stream == bindparam("name")) & is_among


@cache
def _look_up(is_sqlite: bool, target: Table, names: tuple[str, ...]) -> AnySelect:
    return select(*target.c[names]).where(_is_given(is_sqlite, target, names[0]))


@cache
def _delete(is_sqlite: bool, target: Table, name: str) -> Executable:
    return target.delete().where(_is_given(is_sqlite, target, name))


@cache
def _insert(is_sqlite: bool, target: Table, names: tuple[str, ...], replacing: tuple[str, ...]) -> Executable:
    # Without a WHERE, SQLite takes the ON of "ON CONFLICT" for a join's.
    source = select(_rows(is_sqlite, target, names, _ROWS)).where(true())
    statement = (sqlite.insert if is_sqlite else postgresql.insert)(target).from_select(names, source)
    if not replacing:
        return statement.on_conflict_do_nothing()
    changes = {name: statement.excluded[name] for name in replacing}
    return statement.on_conflict_do_update(index_elements=target.primary_key, set_=changes)


@cache
def _update(is_sqlite: bool, target: Table, names: tuple[str, ...]) -> Executable:
    given, key = _rows(is_sqlite, target, names, _ROWS), names[0]
    return (
        target.update()
        .where(target.c[key] == given.c[key])
        .values({name: given.c[name] for name in names[1:]})
    )


# A term holds only words of `search_words`, so no quotation mark or other syntax can be in it.


def _fts5(alternative: Alternative) -> str:
    def spelt(term: Term) -> str:
        phrases = (f'"{" ".join([*term.leading, last])}"{"*" * term.is_prefix}' for last in term.endings)
        return f"({' OR '.join(phrases)})"

    required = " AND ".join(map(spelt, alternative.required)) or f'"{ANY_STORY}"'
    excluded = " OR ".join(map(spelt, alternative.excluded))
    return f"(({required}) NOT ({excluded}))" if excluded else f"({required})"


def _tsquery(alternative: Alternative) -> str:
    def spelt(term: Term) -> str:
        last = " | ".join(f"'{word}'{':*' * term.is_prefix}" for word in term.endings)
        return "(" + " <-> ".join([*(f"'{word}'" for word in term.leading), f"({last})"]) + ")"

    required = list(map(spelt, alternative.required)) or [f"'{ANY_STORY}'"]
    return "(" + " & ".join([*required, *(f"!{spelt(term)}" for term in alternative.excluded)]) + ")"
