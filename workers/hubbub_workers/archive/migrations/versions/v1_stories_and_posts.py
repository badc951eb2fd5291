"""Stories, their posts, and the lists."""

from alembic import op
from sqlalchemy import BigInteger, Column, Double, Index, Integer, Text, text
from sqlalchemy.dialects.postgresql import TSVECTOR

revision, down_revision = "1", None
_KEY = BigInteger().with_variant(Integer, "sqlite")
_WORDS = Text().with_variant(TSVECTOR, "postgresql")
_NAMES = "author other_author other_id repost_of quote_of"


def upgrade() -> None:
    op.create_table(
        "positions",
        Column("partition", Integer, primary_key=True, autoincrement=False),
        *_numbers("position"),
    )
    op.create_table(
        "streams",
        Column("stream", Text, primary_key=True),
        *_texts("origin"),
        *_numbers("series number time posts lost longest"),
    )
    op.create_table(
        "stories",
        Column("key", _KEY, primary_key=True),
        *_texts("stream id"),
        *_numbers("merged_into started_at", nullable=True),
        *_numbers("updated_at importance posts"),
        *_texts("category", nullable=True),
        Column("words", _WORDS),
        Index("stories_by_id", "stream", "id", unique=True),
        Index("stories_by_start", "stream", "started_at", "updated_at", "importance", "posts", "category"),
        Index("stories_by_importance", "stream", "importance", "posts", "key"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "story_bodies", Column("key", _KEY, primary_key=True, autoincrement=False), *_texts("body")
    )
    op.create_table(
        "posts",
        Column("key", _KEY, primary_key=True),
        *_numbers("story time"),
        *_texts("stream id body"),
        *_texts(_NAMES, nullable=True),
        Column("words", _WORDS, nullable=False),
        Index("posts_by_id", "stream", "id", unique=True),
        Index("posts_by_story", "story", "time", "key"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "unassigned",
        *_texts("stream id", primary_key=True),
        *_numbers("serial time"),
        *_texts(_NAMES, nullable=True),
        *_texts("body"),
        Index("unassigned_by_serial", "stream", "serial"),
    )
    op.create_table(
        "withdrawn",
        *_texts("stream id", primary_key=True),
        *_numbers("time"),
        Index("withdrawn_by_time", "stream", "time"),
    )
    op.create_table(
        "lists",
        *_texts("stream", primary_key=True),
        *_numbers("time", primary_key=True),
        *_numbers("last_post"),
        *_texts("body"),
    )
    op.create_table(
        "standings",
        *_numbers("story time weight"),
        Column("rank", Integer, nullable=False),
        Column("rate", Double, nullable=False),
        Index("standings_by_story", "story", "time", "weight"),
    )
    for table in ("stories", "posts"):
        _index_words(table)
    for table in ("posts", "unassigned"):
        for name in _NAMES.split():
            given = text(f"{name} IS NOT NULL")
            op.create_index(
                f"{table}_by_{name}", table, ["stream", name], sqlite_where=given, postgresql_where=given
            )


def _numbers(names: str, *, nullable: bool = False, primary_key: bool = False) -> list[Column[int]]:
    return [Column(name, BigInteger, nullable=nullable, primary_key=primary_key) for name in names.split()]


def _texts(names: str, *, nullable: bool = False, primary_key: bool = False) -> list[Column[str]]:
    return [Column(name, Text, nullable=nullable, primary_key=primary_key) for name in names.split()]


def _index_words(table: str) -> None:
    index = f"{table}_words"
    if op.get_bind().dialect.name == "postgresql":
        blocks = ", (ARRAY[key / 8192]), (ARRAY[key / 262144])" if table == "posts" else ""
        # Every search reads the whole list of pending entries, so that is kept short.
        op.execute(
            f"CREATE INDEX {index} ON {table} USING gin (words{blocks}) WITH (gin_pending_list_limit = 1024)"
        )
        return
    # The words are split already. This tokenizer splits only at spaces, and leaves all else as it is.
    op.execute(
        f"CREATE VIRTUAL TABLE {index} USING fts5(words, content={table}, content_rowid=key, columnsize=0,"
        """ tokenize="ascii tokenchars '_'")"""
    )
    add = f"INSERT INTO {index} (rowid, words) VALUES (new.key, new.words);"
    remove = f"INSERT INTO {index} ({index}, rowid, words) VALUES ('delete', old.key, old.words);"
    op.execute(f"CREATE TRIGGER {table}_added AFTER INSERT ON {table} BEGIN {add} END")
    op.execute(f"CREATE TRIGGER {table}_removed AFTER DELETE ON {table} BEGIN {remove} END")
    op.execute(
        f"CREATE TRIGGER {table}_changed AFTER UPDATE OF words ON {table}"
        f" WHEN old.words IS NOT new.words BEGIN {remove} {add} END"
    )
