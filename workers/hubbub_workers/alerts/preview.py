"""What a watch would have sent in the last day, going by the lists that the archive has."""

from collections.abc import Callable
from typing import NamedTuple

import orjson
from sqlalchemy import select

from hubbub.stories.presentation.views import search_terms
from hubbub.text.titles import title_of
from hubbub_schemas.alerts import WatchRule
from hubbub_schemas.stories import Entity, RankedStory
from hubbub_workers.alerts.grouping import HOUR, Grouping, PlannedAlert
from hubbub_workers.alerts.outbox import ordered_story_ids
from hubbub_workers.alerts.watches import top_story_ids
from hubbub_workers.archive import merges
from hubbub_workers.archive.batch import Json
from hubbub_workers.archive.tables import lists, posts, stories, story_bodies
from hubbub_workers.archive.transaction import Transaction
from hubbub_workers.archive.writer import progress_of
from hubbub_workers.backends.escaping import stored_text

SPAN = 24 * HOUR


class Replayed(NamedTuple):
    since: int | None
    until: int | None
    alerts: list[tuple[PlannedAlert, list[str]]]
    """Each with its stories' ids."""


def replay_watch(
    db: Transaction, stream: str, rule: WatchRule, cap: int, current: list[RankedStory]
) -> Replayed:
    """`current` is the ranking now, which may be up to two minutes newer than the last list."""
    if not (progress := progress_of(db, stream)):
        return Replayed(None, None, [])
    start = progress.time - SPAN
    query = select(*lists.c["time", "body"]).where(lists.c.stream == stream)
    before = db.fetch(query.where(lists.c.time < start).order_by(lists.c.time.desc()).limit(1))
    rows = [*before, *db.fetch(query.where(lists.c.time >= start).order_by(lists.c.time))]
    taken = [(time, orjson.loads(body)) for time, body in rows]
    line_of = _line_maker(db, stream, [entry for _, entries in taken for entry in entries])
    in_top = [
        (time, int(key))
        for time, entries in taken
        for key in top_story_ids(rule, list(map(line_of, entries)))
    ]
    is_in_top = (stories.c.stream == stream) & db.is_among(stories, "id", top_story_ids(rule, current))
    in_top += [(progress.time, key) for (key,) in db.fetch(select(stories.c.key).where(is_in_top))]
    survivor = merges.survivors(db, {key for _, key in in_top})

    grouping, seen, planned, pairs = Grouping(rule.digest, start, cap, []), set(), {}, []
    for time, key in in_top:
        if survivor[key] not in seen and time >= start:
            for each in grouping.recent:
                each.started_at = each.due if each.due <= time else None
            alert = grouping.alert_for(time, is_late=False)
            planned[alert.id] = alert
            pairs.append((alert.id, key))
        seen.add(survivor[key])
    ids = ordered_story_ids(db, pairs)
    since = max(start, taken[0][0]) if taken else progress.time
    return Replayed(since, progress.time, [(alert, ids[alert.id]) for alert in planned.values()])


def _line_maker(db: Transaction, stream: str, entries: list[Json]) -> Callable[[Json], RankedStory]:
    """Returns a function that turns an entry of a past list into a line that a watch can filter.

    The line's id is the story's key. Its title is that of the time, but its headline, entities and places are
    the story's last, since lists do not keep them.
    """
    is_listed = db.is_among(story_bodies, "key", {entry["key"] for entry in entries})
    rows = db.fetch(select(story_bodies).where(is_listed))
    bodies = {key: orjson.loads(body) for key, body in rows}
    ids = {stored_text(entry["title_post_id"]) for entry in entries if entry["title_post_id"]}
    quoted = db.fetch(select(posts.c.body).where(posts.c.stream == stream, db.is_among(posts, "id", ids)))
    titles = {post["id"]: title_of(post["text"]) for post in (orjson.loads(body) for (body,) in quoted)}
    lines: dict[tuple[object, ...], RankedStory] = {}

    def line_of(entry: Json) -> RankedStory:
        if (same := (entry["key"], entry["title_post_id"], entry["category"])) not in lines:
            story = bodies.get(entry["key"], {})
            words = search_terms(story.get("headline", ""), [Entity(**e) for e in story.get("entities", ())])
            terms = f"{words} {titles.get(entry['title_post_id'], '')}"
            lines[same] = RankedStory(
                **entry | {"id": str(entry["key"])}, terms=terms, places=story.get("places", [])
            )
        return lines[same]

    return line_of
