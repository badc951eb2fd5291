"""Watches as the archive keeps them."""

import base64
import secrets
from collections.abc import Collection, Sequence
from itertools import islice

from pydantic import Field
from sqlalchemy import ColumnElement, select

from hubbub_schemas.alerts import SECRET_PREFIX, Watch, WatchRule
from hubbub_schemas.errors import InputError
from hubbub_schemas.selection import Selection
from hubbub_schemas.stories import RankedStory
from hubbub_workers.alerts.targets import masked
from hubbub_workers.archive.batch import milliseconds
from hubbub_workers.archive.merges import survivors
from hubbub_workers.archive.tables import alerts, deliveries, reached, watches
from hubbub_workers.archive.transaction import Transaction
from hubbub_workers.archive.writer import find_or_add_stories
from hubbub_workers.reader import selection

MAX_WATCHES = 100  # For each stream.
NOTIFY_ID = "notify"  # The id of the watch that --notify makes.


def new_secret() -> str:
    return SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


class StoredWatch(Watch):
    """A watch with its secret and its unmasked targets. Only `shown()` may leave the server."""

    id: str = Field(default_factory=lambda: secrets.token_hex(8))
    to: list[str] = Field(repr=False)
    secret: str = Field(default_factory=new_secret, repr=False)
    saved_at: float = 0
    """When its filters were last set. Lists that were published earlier are not matched against it."""

    def shown(self) -> Watch:
        return Watch(**dict(self) | {"to": list(map(masked, self.to))})


def top_story_ids(rule: WatchRule, ranking: Sequence[RankedStory]) -> list[str]:
    """The ids of the first `top` listed stories that pass the filters."""
    listed = [line for line in ranking if line.listed]
    lines = selection.select(listed, Selection(q=rule.q, category=rule.category, place=rule.place))
    return [line.id for line in islice(lines, rule.top)]


def _load(db: Transaction, which: ColumnElement[bool]) -> list[StoredWatch]:
    bodies = db.fetch(select(watches.c.body).where(which))
    return sorted((StoredWatch.model_validate_json(body) for (body,) in bodies), key=lambda w: w.created_at)


def watches_of(db: Transaction, stream: str) -> list[StoredWatch]:
    return _load(db, watches.c.stream == stream)


def watches_by_id(db: Transaction, ids: Collection[str]) -> dict[str, StoredWatch]:
    return {watch.id: watch for watch in _load(db, db.is_among(watches, "id", ids))}


def story_keys(db: Transaction, stream: str, ids: Collection[str]) -> dict[str, int]:
    """For each id, the key of its story or that story's survivor. Alerts use keys, as ids may start again."""
    keys = {row[0]: row[1] for row in find_or_add_stories(db, stream, set(ids), ["key"])}
    survivor = survivors(db, keys.values())
    return {id_: survivor[key] for id_, key in keys.items()}


def save_watch(db: Transaction, watch: StoredWatch, ranking: Sequence[RankedStory], now: float) -> None:
    """If its filters are new, the stories that are among its `top` now will never alert."""
    others = {each.id: each for each in watches_of(db, watch.stream)}
    before = others.pop(watch.id, None)
    if not before and not watch.from_settings and len(others) >= MAX_WATCHES:
        raise InputError(f"A stream has at most {MAX_WATCHES} watches. Delete one first.")
    if not before or any(
        vars(before)[name] != vars(watch)[name] for name in ("q", "category", "place", "top")
    ):
        watch.saved_at = now
        keys = story_keys(db, watch.stream, top_story_ids(watch, ranking))
        db.insert(reached, ["watch", "story"], [(watch.id, key) for key in keys.values()])
    if before and before.digest != watch.digest:
        # What has gathered so far must not wait for the end of a period that no longer exists.
        is_waiting = (alerts.c.watch == watch.id) & alerts.c.started_at.is_(None)
        db.run(alerts.update().where(is_waiting, alerts.c.reason == "digest").values(due=milliseconds(now)))
    row = watch.id, watch.stream, watch.model_dump_json()
    db.insert(watches, ["id", "stream", "body"], [row], replacing=["body"])


def delete_watch(db: Transaction, watch_id: str) -> None:
    _delete(db, watches.c.id == watch_id)


def delete_watches_of(db: Transaction, stream: str) -> None:
    """Removes all the watches and alerts of a stream."""
    _delete(db, watches.c.stream == stream)


def _delete(db: Transaction, which: ColumnElement[bool]) -> None:
    ids = select(watches.c.id).where(which)
    db.run(
        deliveries.delete().where(deliveries.c.alert.in_(select(alerts.c.id).where(alerts.c.watch.in_(ids))))
    )
    for table in (alerts, reached):
        db.run(table.delete().where(table.c.watch.in_(ids)))
    db.run(watches.delete().where(which))
