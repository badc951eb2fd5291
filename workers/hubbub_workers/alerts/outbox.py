"""The deliveries that wait in the archive. Times are milliseconds.

An attempt is recorded before it is made, with the time after which it counts as lost. So a notifier that is
killed leaves nothing unsent, and several notifiers do not send the same thing at once.
"""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import BigInteger, ColumnElement, bindparam, exists, func, select

from hubbub_schemas.alerts import DeliveryState, Reason
from hubbub_workers.alerts.targets import digest_of, masked
from hubbub_workers.alerts.watches import StoredWatch, watches_by_id
from hubbub_workers.archive import merges
from hubbub_workers.archive.tables import alerts, deliveries, reached, stories
from hubbub_workers.archive.transaction import Transaction

SENDING = "sending"
LEASE = 30_000  # After this long, a claimed delivery counts as lost and is due again.
MAX_CLAIMS = 20  # For one target at a time.
RETENTION = 30 * 86_400_000
_UNFINISHED = ("pending", SENDING)


class Claim(NamedTuple):
    alert: str
    target: str
    attempt: int
    reason: Reason
    time: int
    watch: StoredWatch
    story_ids: list[str]


class Outcome(NamedTuple):
    state: DeliveryState
    due: int
    error: str | None = None
    held_until: int = 0


def _alert_is_due(now: int | ColumnElement[int]) -> ColumnElement[bool]:
    return alerts.c.started_at.is_(None) & (alerts.c.due <= now)


def _delivery_is_due(now: int | ColumnElement[int]) -> ColumnElement[bool]:
    other = deliveries.alias()
    held = select(other.c.target).where(other.c.state.in_(_UNFINISHED), other.c.held_until > now)
    return deliveries.c.state.in_(_UNFINISHED) & (deliveries.c.due <= now) & deliveries.c.target.not_in(held)


# A notifier asks this several times a second, and building it takes longer than running it.
_NOW = bindparam("now", type_=BigInteger)
_HAS_WORK = select(exists().where(_alert_is_due(_NOW)) | exists().where(_delivery_is_due(_NOW)))


def has_work(db: Transaction, now: int) -> bool:
    return bool(db.value(_HAS_WORK, now=now))


def claim(db: Transaction, now: int, max_targets: int) -> list[list[Claim]]:
    """Claims the deliveries that are due, and returns them by target, the earliest first.

    They are taken together because each write may have to wait for one of the archiver's.
    """
    _start_alerts(db, now)
    query = select(*deliveries.c["alert", "target", "attempts"], *alerts.c["reason", "due", "watch"])
    query = query.where(alerts.c.id == deliveries.c.alert, _delivery_is_due(now))
    by_target = defaultdict(list)
    for row in db.fetch(query.order_by(alerts.c.due, alerts.c.id)):
        by_target[row[1]].append(row)
    rows = [row for its_rows in list(by_target.values())[:max_targets] for row in its_rows[:MAX_CLAIMS]]
    watches, ids = watches_by_id(db, [row[5] for row in rows]), story_ids(db, [row[0] for row in rows])
    claims = defaultdict(list)
    for alert, target, attempts, reason, time, watch in rows:
        taken = {"state": SENDING, "attempts": attempts + 1, "due": now + LEASE, "held_until": now + LEASE}
        db.run(deliveries.update().filter_by(alert=alert, target=target).values(taken))
        claims[target].append(Claim(alert, target, attempts + 1, reason, time, watches[watch], ids[alert]))
    return list(claims.values())


def _start_alerts(db: Transaction, now: int) -> None:
    if due := db.mapping(select(*alerts.c["id", "watch"]).where(_alert_is_due(now))):
        watches = watches_by_id(db, set(due.values()))
        rows = [
            (alert, digest_of(url), masked(url), "pending", 0, now, 0)
            for alert, watch in due.items()
            for url in watches[watch].to
        ]
        db.insert(deliveries, ["alert", "target", "shown", "state", "attempts", "due", "held_until"], rows)
        db.run(alerts.update().where(_alert_is_due(now)).values(started_at=now))


def finish(db: Transaction, claim: Claim, outcome: Outcome | None) -> None:
    """Records an outcome, or with none releases the claim. Does nothing if another notifier took it over."""
    ours = {"alert": claim.alert, "target": claim.target, "state": SENDING, "attempts": claim.attempt}
    released = {"state": "pending", "attempts": claim.attempt - 1, "due": 0, "held_until": 0}
    db.run(deliveries.update().filter_by(**ours).values(outcome._asdict() if outcome else released))


def release_all(db: Transaction) -> None:
    """Makes every claimed delivery due again. Safe only if no other notifier is running."""
    db.run(deliveries.update().filter_by(state=SENDING).values(state="pending", due=0, held_until=0))


def story_ids(db: Transaction, alert_ids: Collection[str]) -> defaultdict[str, list[str]]:
    """For each alert, its stories as they have merged since, the most important first."""
    pairs = db.fetch(select(*reached.c["alert", "story"]).where(db.is_among(reached, "alert", alert_ids)))
    return ordered_story_ids(db, [(alert, key) for alert, key in pairs])


def ordered_story_ids(db: Transaction, pairs: list[tuple[str, int]]) -> defaultdict[str, list[str]]:
    """`pairs` are alerts' ids and their stories' keys."""
    survivor = merges.survivors(db, {key for _, key in pairs})
    query = select(*stories.c["key", "importance", "posts", "id"])
    known = {
        key: rest for key, *rest in db.fetch(query.where(db.is_among(stories, "key", survivor.values())))
    }
    current = {(alert, survivor[key]) for alert, key in pairs if survivor[key] in known}
    found = defaultdict(list)
    for alert, key in sorted(current, key=lambda pair: known[pair[1]], reverse=True):
        found[alert].append(known[key][-1])
    return found


def backlog(db: Transaction, now: int) -> tuple[int, int]:
    """How many deliveries are unfinished, and the longest that a due alert has waited for a notifier."""
    unfinished = db.value(select(func.count()).where(deliveries.c.state.in_(_UNFINISHED)))
    return unfinished, now - (db.value(select(func.min(alerts.c.due)).where(_alert_is_due(now))) or now)


def prune(db: Transaction, now: int) -> None:
    is_old = alerts.c.started_at < now - RETENTION
    db.run(deliveries.delete().where(deliveries.c.alert.in_(select(alerts.c.id).where(is_old))))
    db.run(alerts.delete().where(is_old))
    db.run(reached.delete().where(~exists().where(stories.c.key == reached.c.story)))
