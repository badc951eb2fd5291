"""The archive's tables as they are now. To change them, also add a file to `migrations/versions/`.

Times are stream time, in milliseconds since 1970. A `body` is JSON. `words` has a full-text index.
"""

from sqlalchemy import BigInteger, Column, Double, Index, Integer, MetaData, Table, Text, text
from sqlalchemy.dialects.postgresql import TSVECTOR

metadata = MetaData()
# SQLite numbers rows by itself only for a column of the type INTEGER.
_KEY = BigInteger().with_variant(Integer, "sqlite")
_WORDS = Text().with_variant(TSVECTOR, "postgresql")


def _reference_columns(table: str) -> list[Column[str] | Index]:
    """The columns by which withdrawals and edits find a post. The indexes leave out the many nulls."""
    names = ("author", "other_author", "other_id", "repost_of", "quote_of")
    given = {name: text(f"{name} IS NOT NULL") for name in names}
    indexes = [
        Index(f"{table}_by_{name}", "stream", name, sqlite_where=where, postgresql_where=where)
        for name, where in given.items()
    ]
    return [*(Column(name, Text) for name in names), *indexes]


# For each partition of the changes log, the offset of the next record to apply.
positions = Table(
    "positions",
    metadata,
    Column("partition", Integer, primary_key=True, autoincrement=False),
    Column("position", BigInteger, nullable=False),
)

# The columns are those of `Progress`.
streams = Table(
    "streams",
    metadata,
    Column("stream", Text, primary_key=True),
    Column("origin", Text, nullable=False),
    Column("series", BigInteger, nullable=False),
    Column("number", BigInteger, nullable=False),
    Column("time", BigInteger, nullable=False),
    Column("posts", BigInteger, nullable=False),
    Column("lost", BigInteger, nullable=False),
    Column("longest", BigInteger, nullable=False),
)

stories = Table(
    "stories",
    metadata,
    Column("key", _KEY, primary_key=True),
    Column("stream", Text, nullable=False),
    Column("id", Text, nullable=False),
    Column("merged_into", BigInteger),
    Column("started_at", BigInteger),  # Null until the story's first event.
    Column("updated_at", BigInteger, nullable=False),
    Column("category", Text),
    Column("importance", BigInteger, nullable=False),  # The sum of the weights of its standings.
    Column("posts", BigInteger, nullable=False),
    Column("words", _WORDS),  # Null after a merge, since only the survivor is searched.
    Index("stories_by_id", "stream", "id", unique=True),
    Index("stories_by_start", "stream", "started_at", "updated_at", "importance", "posts", "category"),
    Index("stories_by_importance", "stream", "importance", "posts", "key"),
    Index("stories_by_survivor", "merged_into"),
    sqlite_autoincrement=True,
)

# The bodies are kept apart, since a search reads thousands of stories' rows and shows only a few.
story_bodies = Table(
    "story_bodies",
    metadata,
    Column("key", _KEY, primary_key=True, autoincrement=False),
    Column("body", Text, nullable=False),
)

# Keys count up in the order in which the posts first joined a story.
posts = Table(
    "posts",
    metadata,
    Column("key", _KEY, primary_key=True),
    Column("stream", Text, nullable=False),
    Column("id", Text, nullable=False),
    Column("story", BigInteger, nullable=False),
    Column("time", BigInteger, nullable=False),
    *_reference_columns("posts"),
    Column("body", Text, nullable=False),
    Column("words", _WORDS, nullable=False),
    Index("posts_by_id", "stream", "id", unique=True),
    Index("posts_by_story", "story", "time", "key"),
    sqlite_autoincrement=True,
)

# Recent posts that are in no story, and may yet join one. `serial` counts a stream's posts, and `time` is
# when the post was counted. A post that came twice may also be in `posts`.
unassigned = Table(
    "unassigned",
    metadata,
    Column("stream", Text, primary_key=True),
    Column("id", Text, primary_key=True),
    Column("serial", BigInteger, nullable=False),
    Column("time", BigInteger, nullable=False),
    *_reference_columns("unassigned"),
    Column("body", Text, nullable=False),
    Index("unassigned_by_serial", "stream", "serial"),
)

# The ids of deleted posts, so that a post is ignored if it comes again.
withdrawn = Table(
    "withdrawn",
    metadata,
    Column("stream", Text, primary_key=True),
    Column("id", Text, primary_key=True),
    Column("time", BigInteger, nullable=False),
    Index("withdrawn_by_time", "stream", "time"),
)

lists = Table(
    "lists",
    metadata,
    Column("stream", Text, primary_key=True),
    Column("time", BigInteger, primary_key=True),
    Column("last_post", BigInteger, nullable=False),  # About the highest key of a post at that time.
    Column("body", Text, nullable=False),
)

# A story's rank and weight in each list. After a merge they belong to the story that survives.
standings = Table(
    "standings",
    metadata,
    Column("story", BigInteger, nullable=False),
    Column("time", BigInteger, nullable=False),
    Column("weight", BigInteger, nullable=False),
    Column("rank", Integer, nullable=False),
    Column("rate", Double, nullable=False),
    Index("standings_by_story", "story", "time", "weight"),
)

# The tables below are those of alerts. Their times are by the wall clock.

# The body is a `StoredWatch`, and holds secrets.
watches = Table(
    "watches",
    metadata,
    Column("id", Text, primary_key=True),
    Column("stream", Text, nullable=False),
    Column("body", Text, nullable=False),
)

# The stories that have been among a watch's `top`. `alert` is null for one that was there before the watch,
# or that absorbed such a story.
reached = Table(
    "reached",
    metadata,
    Column("watch", Text, primary_key=True),
    Column("story", BigInteger, primary_key=True),
    Column("alert", Text),
    Index("reached_by_alert", "alert"),
)

# Until a notifier starts an alert, it has no deliveries and more stories may join it.
alerts = Table(
    "alerts",
    metadata,
    Column("id", Text, primary_key=True),
    Column("watch", Text, nullable=False),
    Column("reason", Text, nullable=False),
    Column("created_at", BigInteger, nullable=False),
    Column("due", BigInteger, nullable=False),
    Column("started_at", BigInteger),
    Index("alerts_by_watch", "watch", "due"),
    Index("alerts_by_start", "started_at", "due"),
)

deliveries = Table(
    "deliveries",
    metadata,
    Column("alert", Text, primary_key=True),
    Column("target", Text, primary_key=True),  # A digest of its URL, which only the watch holds.
    Column("shown", Text, nullable=False),
    Column("state", Text, nullable=False),  # As the API shows it, or `sending`.
    Column("attempts", Integer, nullable=False),
    Column("due", BigInteger, nullable=False),  # Of the next attempt. After the last, when that ended.
    Column("held_until", BigInteger, nullable=False),  # Nothing else goes to the target before then.
    Column("error", Text),
    Index("deliveries_by_state", "state", "due"),
)
