"""A transaction on the archive. All that differs between SQLite's and PostgreSQL's SQL is here.

Rows go in and out as one JSON value. That spares PostgreSQL a round trip for each, and sqlite3 a wait for
the interpreter, which it gives up for every row while a busy detector wants it.
"""

from collections.abc import Collection, Sequence
from typing import Any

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


class Transaction:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._is_sqlite = connection.dialect.name == "sqlite"

    def run(self, statement: Executable) -> int:
        """Returns the number of rows that it changed."""
        return self._connection.execute(statement).rowcount

    def value(self, query: Select[Any]) -> Any:
        return self._connection.scalar(query)

    def fetch(self, query: Select[*tuple[Any, ...]]) -> Sequence[Sequence[Any]]:
        if not self._is_sqlite:
            return self._connection.execute(query).all()
        as_json = select(func.json_group_array(func.json_array(*query.subquery().c)))
        rows: list[list[Any]] = orjson.loads(self.value(as_json))
        return rows

    def mapping(self, query: Select[*tuple[Any, ...]]) -> dict[Any, Any]:
        """The second column by the first."""
        return {row[0]: row[1] for row in self.fetch(query)}

    def rows(self, target: Table, names: Sequence[str], rows: Collection[Sequence[object]]) -> Subquery:
        """The rows as something to select from. Its columns have the types of those in `target`."""
        text = literal(orjson.dumps(list(rows)).decode())
        each = (
            func.json_each(text)
            if self._is_sqlite
            else func.jsonb_array_elements(cast(text, postgresql.JSONB))
        )
        row = each.table_valued(column("value", JSON)).c.value
        values = (
            cast(row[index].as_string(), target.c[name].type).label(name) for index, name in enumerate(names)
        )
        return select(*values).subquery()

    def is_among(self, target: Table, name: str, values: Collection[object]) -> ColumnElement[bool]:
        return target.c[name].in_(select(self.rows(target, [name], [(value,) for value in values])))

    def insert(
        self,
        target: Table,
        names: Sequence[str],
        rows: Collection[Sequence[object]],
        *,
        replacing: Sequence[str] = (),
    ) -> None:
        """A row that is there already stays as it is, except in the columns of `replacing`."""
        if not rows:
            return
        # Without a WHERE, SQLite takes the ON of "ON CONFLICT" for a join's.
        source = select(self.rows(target, names, rows)).where(true())
        statement = (sqlite.insert if self._is_sqlite else postgresql.insert)(target).from_select(
            names, source
        )
        if replacing:
            changes = {name: statement.excluded[name] for name in replacing}
            self.run(statement.on_conflict_do_update(index_elements=target.primary_key, set_=changes))
        else:
            self.run(statement.on_conflict_do_nothing())

    def update(self, target: Table, names: Sequence[str], rows: Collection[Sequence[object]]) -> None:
        """The first of `names` says which rows change."""
        if rows:
            given, key = self.rows(target, names, rows), names[0]
            changes = {name: given.c[name] for name in names[1:]}
            self.run(target.update().where(target.c[key] == given.c[key]).values(changes))

    def indexed(self, words: Sequence[str]) -> str:
        """What a `words` column takes. PostgreSQL gets the words' positions, and so parses no text."""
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


def stored_text(text: str) -> str:
    """For an id or author. Neither database can hold a NUL in text, so that is escaped."""
    return text.replace("\\", "\\\\").replace("\0", "\\0")
