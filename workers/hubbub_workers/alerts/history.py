"""Reads a stream's alerts and how their deliveries went."""

from collections import defaultdict
from typing import NamedTuple

from sqlalchemy import select

from hubbub_schemas.alerts import Delivery, DeliveryState, Reason
from hubbub_workers.alerts.outbox import SENDING, story_ids
from hubbub_workers.alerts.watches import watches_of
from hubbub_workers.archive.reader import as_time
from hubbub_workers.archive.tables import alerts, deliveries
from hubbub_workers.archive.transaction import Transaction

_WORST_FIRST: tuple[DeliveryState, ...] = ("failed", "pending", "delivered", "dropped")


class RecordedAlert(NamedTuple):
    id: str
    watch: str
    reason: Reason
    due: int
    story_ids: list[str]
    deliveries: list[Delivery]

    @property
    def state(self) -> DeliveryState:
        return min((each.state for each in self.deliveries), key=_WORST_FIRST.index)


def latest_alerts(db: Transaction, stream: str, watch_id: str | None, limit: int) -> list[RecordedAlert]:
    watches = {each.id: each.shown() for each in watches_of(db, stream) if watch_id in (None, each.id)}
    query = select(*alerts.c["id", "watch", "reason", "due"]).where(db.is_among(alerts, "watch", watches))
    rows = db.fetch(query.order_by(alerts.c.due.desc(), alerts.c.id.desc()).limit(limit))
    ids = [row[0] for row in rows]
    stories, started = story_ids(db, ids), _deliveries(db, ids)

    def waiting(watch: str, due: int) -> list[Delivery]:
        return [Delivery(to=to, state="pending", next_attempt_at=as_time(due)) for to in watches[watch].to]

    return [
        RecordedAlert(id_, watch, reason, due, stories[id_], started[id_] or waiting(watch, due))
        for id_, watch, reason, due in rows
    ]


def _deliveries(db: Transaction, alert_ids: list[str]) -> defaultdict[str, list[Delivery]]:
    query = select(*deliveries.c["alert", "shown", "state", "attempts", "due", "error"])
    found = defaultdict(list)
    for alert, shown, state, attempts, due, error in db.fetch(
        query.where(db.is_among(deliveries, "alert", alert_ids)).order_by(deliveries.c.shown)
    ):
        found[alert].append(
            Delivery(
                to=shown,
                state="pending" if state == SENDING else state,
                attempts=attempts,
                error=error,
                next_attempt_at=as_time(due) if state == "pending" and due else None,
                delivered_at=as_time(due) if state == "delivered" else None,
            )
        )
    return found
