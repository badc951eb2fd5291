"""Watches, their alerts, and the deliveries of those."""

from alembic import op
from sqlalchemy import BigInteger, Column, Index, Integer, Text

revision, down_revision = "2", "1"


def upgrade() -> None:
    op.create_index("stories_by_survivor", "stories", ["merged_into"])
    op.create_table(
        "watches",
        Column("id", Text, primary_key=True),
        *(Column(name, Text, nullable=False) for name in ("stream", "body")),
    )
    op.create_table(
        "reached",
        Column("watch", Text, primary_key=True),
        Column("story", BigInteger, primary_key=True),
        Column("alert", Text),
        Index("reached_by_alert", "alert"),
    )
    op.create_table(
        "alerts",
        Column("id", Text, primary_key=True),
        *(Column(name, Text, nullable=False) for name in ("watch", "reason")),
        *(Column(name, BigInteger, nullable=False) for name in ("created_at", "due")),
        Column("started_at", BigInteger),
        Index("alerts_by_watch", "watch", "due"),
        Index("alerts_by_start", "started_at", "due"),
    )
    op.create_table(
        "deliveries",
        *(Column(name, Text, primary_key=True) for name in ("alert", "target")),
        *(Column(name, Text, nullable=False) for name in ("shown", "state")),
        Column("attempts", Integer, nullable=False),
        *(Column(name, BigInteger, nullable=False) for name in ("due", "held_until")),
        Column("error", Text),
        Index("deliveries_by_state", "state", "due"),
    )
