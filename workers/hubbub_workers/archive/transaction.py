"""A transaction on the archive. All that differs between SQLite's and PostgreSQL's SQL is here.

A statement takes many rows, mostly as one JSON value. Each row would otherwise cost a round trip to
PostgreSQL, or with sqlite3 a release of the GIL and a wait to get it back from a busy thread.
"""

from collections.abc import Collection, Sequence
from functools import cache, lru_cache
from math import nan
from typing import Any, TypeAlias

import orjson
from sqlalchemy import (
    JSON,
    BigInteger,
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
    literal_column,
    select,
    table,
    true,
)
from sqlalchemy.dialects import postgresql

from hubbub.text.query import Alternative, Query, Term
from hubbub.text.words import search_words

# Every story's words start with this, so that "not x", which SQLite cannot search for, is "this and not x".
ANY_STORY = "_"
# PostgreSQL's full-text index cannot be limited to a range of keys. So the index of posts also has each key
# divided by these sizes, and a search names the few blocks of one size that cover its range.
_BLOCK_SIZES, _MAX_BLOCKS = (2**13, 2**18), 64
# SQLite takes up to 32,766 parameters in a statement.
_MAX_INSERTED_ROWS = 2_048
_ROWS = bindparam("rows", type_=Text)
AnySelect: TypeAlias = Select[*tuple[Any, ...]]


class Transaction:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._is_sqlite = connection.dialect.name == "sqlite"

    def run(self, statement: Executable) -> None:
        self._connection.execute(statement)

    def value(self, query: Select[Any], **parameters: object) -> Any:
        return self._connection.scalar(query, parameters)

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

    def is_among(self, target: Table, name: str, values: Collection[object]) -> ColumnElement[bool]:
        return target.c[name].in_(_values(self._is_sqlite, target, name, literal(_json(values))))

    def look_up(
        self, target: Table, stream: str, names: Sequence[str], values: Collection[object]
    ) -> Sequence[Sequence[Any]]:
        """The columns `names` of the stream's rows in which the column `names[0]` has one of the `values`."""
        if not values:
            return []
        query = _look_up(self._is_sqlite, target, tuple(names))
        return self.fetch(query, name=stream, rows=_json(values))

    def delete(self, target: Table, stream: str, name: str, values: Collection[object]) -> None:
        """Deletes the stream's rows in which the column `name` has one of the `values`."""
        if values:
            statement = _delete(self._is_sqlite, target, name)
            self._connection.execute(statement, {"name": stream, "rows": _json(values)})

    def insert(
        self,
        target: Table,
        names: Sequence[str],
        rows: Collection[Sequence[object]],
        *,
        replacing: Sequence[str] = (),
    ) -> None:
        """A row that is there already stays as it is, except in the columns of `replacing`."""
        if not self._is_sqlite:
            if rows:
                statement = _postgresql_insert(target, tuple(names), tuple(replacing))
                self._connection.execute(statement, {"rows": _json(rows)})
            return
        # SQLite binds values in half the time that it takes to pick them out of JSON. Each statement takes a
        # power of two of rows, so that few statements have to be compiled.
        rest = list(rows)
        while rest:
            count = min(2 ** (len(rest).bit_length() - 1), _MAX_INSERTED_ROWS)
            sql = _sqlite_insert(target, tuple(names), tuple(replacing), count)
            # SQLite stores NaN as NULL, and sqlite3 binds it faster than None, for which it seeks an adapter.
            values = [nan if value is None else value for row in rest[:count] for value in row]
            self._connection.exec_driver_sql(sql, tuple(values))
            del rest[:count]

    def update(self, target: Table, names: Sequence[str], rows: Collection[Sequence[object]]) -> None:
        """Finds each row by the column `names[0]`, and sets `names[1:]`, which may name it again."""
        if rows:
            self._connection.execute(_update(self._is_sqlite, target, tuple(names)), {"rows": _json(rows)})

    def indexed(self, text: str, *more: str) -> str:
        """The value for a `words` column. For PostgreSQL it is a tsvector, so that its parser is not used."""
        words = [*more, *search_words(text)]
        if self._is_sqlite:
            return " ".join(words)
        return " ".join([f"{word}:{position}" for position, word in enumerate(words, 1)])

    def matches(self, target: Table, query: Query, keys: range | None = None) -> ColumnElement[bool]:
        """True for the rows whose `words` match, among those with the given `keys`."""
        if not self._is_sqlite:
            tsquery = cast(" | ".join(map(_tsquery, query.alternatives)), postgresql.TSQUERY)
            return target.c.words.bool_op("@@")(tsquery) & (true() if keys is None else _is_in_blocks(keys))
        index = table(f"{target.name}_words", column("rowid"), column("words", Text))
        found = index.c.words.match(" OR ".join(map(_fts5, query.alternatives)))
        if keys is not None:
            found &= index.c.rowid.between(keys.start, keys.stop - 1)
        return target.c.key.in_(select(index.c.rowid).where(found))


def _is_in_blocks(keys: range) -> ColumnElement[bool]:
    size = next((each for each in _BLOCK_SIZES if len(keys) <= each * _MAX_BLOCKS), _BLOCK_SIZES[-1])
    blocks = list(range(keys.start // size, (keys.stop - 1) // size + 1))
    is_near = literal_column(f"ARRAY[key / {size}]").bool_op("&&")(cast(blocks, postgresql.ARRAY(BigInteger)))
    # Adding zero keeps PostgreSQL from reading every post of the range by its primary key.
    return is_near & (column("key", BigInteger) + 0).between(keys.start, keys.stop - 1)


def _json(values: Collection[object]) -> str:
    return orjson.dumps(list(values)).decode()


def _values(is_sqlite: bool, target: Table, name: str, text: ColumnElement[str]) -> Select[Any]:
    each = func.json_each(text) if is_sqlite else func.json_array_elements_text(cast(text, postgresql.JSON))
    return select(cast(each.table_valued("value").c.value, target.c[name].type))


def _rows(is_sqlite: bool, target: Table, names: Sequence[str], text: ColumnElement[str]) -> Subquery:
    each = func.json_each(text) if is_sqlite else func.jsonb_array_elements(cast(text, postgresql.JSONB))
    row = each.table_valued(column("value", JSON)).c.value
    values = (
        cast(row[index].as_string(), target.c[name].type).label(f"column{index}")
        for index, name in enumerate(names)
    )
    return select(*values).subquery()


# Building a statement takes longer than running it, so those that every batch of changes needs are kept.


@lru_cache
def _as_json(query: AnySelect) -> Select[str]:
    return select(func.json_group_array(func.json_array(*query.subquery().c)))


def _is_in_stream_and_among(is_sqlite: bool, target: Table, name: str) -> ColumnElement[bool]:
    is_among = target.c[name].in_(_values(is_sqlite, target, name, _ROWS))
    return (target.c.stream == bindparam("name")) & is_among


@cache
def _look_up(is_sqlite: bool, target: Table, names: tuple[str, ...]) -> AnySelect:
    return select(*target.c[names]).where(_is_in_stream_and_among(is_sqlite, target, names[0]))


@cache
def _delete(is_sqlite: bool, target: Table, name: str) -> Executable:
    return target.delete().where(_is_in_stream_and_among(is_sqlite, target, name))


@cache
def _sqlite_insert(target: Table, names: tuple[str, ...], replacing: tuple[str, ...], count: int) -> str:
    rows = ",".join([f"({','.join('?' * len(names))})"] * count)
    changes = ", ".join(f"{name} = excluded.{name}" for name in replacing)
    key = ", ".join(target.primary_key.columns.keys())
    action = f"({key}) DO UPDATE SET {changes}" if replacing else "DO NOTHING"
    return f"INSERT INTO {target.name} ({', '.join(names)}) VALUES {rows} ON CONFLICT {action}"


@cache
def _postgresql_insert(target: Table, names: tuple[str, ...], replacing: tuple[str, ...]) -> Executable:
    statement = postgresql.insert(target).from_select(names, select(_rows(False, target, names, _ROWS)))
    if not replacing:
        return statement.on_conflict_do_nothing()
    changes = {name: statement.excluded[name] for name in replacing}
    return statement.on_conflict_do_update(index_elements=target.primary_key, set_=changes)


@cache
def _update(is_sqlite: bool, target: Table, names: tuple[str, ...]) -> Executable:
    key, *values = _rows(is_sqlite, target, names, _ROWS).c
    return target.update().where(target.c[names[0]] == key).values(dict(zip(names[1:], values, strict=True)))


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
