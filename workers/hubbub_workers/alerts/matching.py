"""Matches watches against the current lists, and records their alerts in the archiver's transaction."""

import logging
from collections import defaultdict
from collections.abc import Collection
from dataclasses import astuple, fields

from pydantic import ValidationError
from sqlalchemy import select

from hubbub.stories.admission.rules import LIVE_SECONDS
from hubbub_schemas.alerts import AlertCapSettings
from hubbub_schemas.changes import CurrentList
from hubbub_workers.alerts.grouping import HOUR, Grouping, PlannedAlert
from hubbub_workers.alerts.watches import StoredWatch, story_keys, top_story_ids, watches_of
from hubbub_workers.archive import merges
from hubbub_workers.archive.batch import Json, milliseconds
from hubbub_workers.archive.tables import alerts, reached
from hubbub_workers.archive.transaction import Transaction
from hubbub_workers.archive.writer import progress_of
from hubbub_workers.runtime.clock import Clock

_ALERT_COLUMNS = [each.name for each in fields(PlannedAlert)]
logger = logging.getLogger(__name__)


class Matcher:
    def __init__(self, settings: AlertCapSettings, clock: Clock) -> None:
        self._cap, self._clock = settings.max_alerts_per_hour, clock

    def record_alerts(self, db: Transaction, records: list[Json]) -> None:
        by_stream = defaultdict(list)
        for record in records:
            by_stream[str(record["stream"])].append(record)
        for stream, its_records in by_stream.items():
            if (watches := watches_of(db, stream)) and (progress := progress_of(db, stream)):
                lists = [each for each in map(_parse, its_records) if each and each.origin == progress.origin]
                self._match(db, stream, watches, lists)

    def _match(
        self, db: Transaction, stream: str, watches: list[StoredWatch], lists: list[CurrentList]
    ) -> None:
        in_top = [
            (watch, story_id, current.time)
            for current in lists
            for watch in watches
            if current.published_at >= watch.saved_at
            for story_id in top_story_ids(watch, current.listed)
        ]
        if not in_top:
            return
        key_of = story_keys(db, stream, {story_id for _, story_id, _ in in_top})
        known = _reached(db, watches, key_of.values())
        if not (new := [each for each in in_top if (each[0].id, key_of[each[1]]) not in known]):
            return
        # A story counts as reached if one that it has absorbed was.
        absorbed = merges.absorbed(db, {key_of[story_id] for _, story_id, _ in new})
        inherited = {(watch_id, absorbed[key]) for watch_id, key in _reached(db, watches, absorbed)}
        db.insert(reached, ["watch", "story"], inherited)
        known |= inherited

        now, groupings, planned, rows = self._clock.time(), dict[str, Grouping](), {}, []
        for watch, story_id, time in new:
            if (pair := (watch.id, key_of[story_id])) not in known:
                known.add(pair)
                if watch.id not in groupings:
                    groupings[watch.id] = self._grouping(db, watch, milliseconds(now))
                # A list is late when history is sent in, or the detector or the archiver has a backlog.
                alert = groupings[watch.id].alert_for(milliseconds(now), is_late=now - time > LIVE_SECONDS)
                planned[alert.id] = watch.id, *astuple(alert)
                rows.append((*pair, alert.id))
        db.insert(alerts, ["watch", *_ALERT_COLUMNS], planned.values(), replacing=["due"])
        db.insert(reached, ["watch", "story", "alert"], rows)

    def _grouping(self, db: Transaction, watch: StoredWatch, now: int) -> Grouping:
        is_recent = alerts.c.started_at.is_(None) | (alerts.c.started_at > now - HOUR)
        rows = db.fetch(select(*alerts.c[*_ALERT_COLUMNS]).where(alerts.c.watch == watch.id, is_recent))
        created_at = milliseconds(watch.created_at.timestamp())
        return Grouping(watch.digest, created_at, self._cap, [PlannedAlert(*row) for row in rows])


def _reached(db: Transaction, watches: list[StoredWatch], keys: Collection[int]) -> set[tuple[str, int]]:
    is_watch = db.is_among(reached, "watch", [watch.id for watch in watches])
    query = select(*reached.c["watch", "story"]).where(is_watch, db.is_among(reached, "story", keys))
    return {(watch_id, key) for watch_id, key in db.fetch(query)}


def _parse(record: Json) -> CurrentList | None:
    try:
        return CurrentList.model_validate(record)
    except ValidationError:
        logger.error("passing over a record of the changes log that is not a valid list")
        return None
