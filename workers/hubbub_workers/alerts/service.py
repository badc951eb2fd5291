"""What users do with watches: make, change, delete, preview and try them, and read their alerts."""

import asyncio
import secrets
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from hubbub_schemas.alerts import (
    Alert,
    AlertCapSettings,
    AlertStory,
    Delivery,
    Message,
    NewWatch,
    NotifySettings,
    Trial,
    Watch,
    WatchChange,
    WatchPreview,
    WatchRequest,
    WatchRule,
)
from hubbub_schemas.errors import HubbubError, InputError
from hubbub_schemas.stories import ListedStory
from hubbub_workers.alerts import outbox
from hubbub_workers.alerts.connections import in_own_thread
from hubbub_workers.alerts.errors import NoSuchWatchError
from hubbub_workers.alerts.history import latest_alerts
from hubbub_workers.alerts.notices import MAX_STORIES, Notice, StoryFinder, distinct
from hubbub_workers.alerts.preview import replay_watch
from hubbub_workers.alerts.sending import Sender
from hubbub_workers.alerts.targets import check_target, masked
from hubbub_workers.alerts.watches import (
    NOTIFY_ID,
    StoredWatch,
    delete_watch,
    save_watch,
    top_story_ids,
    watches_by_id,
    watches_of,
)
from hubbub_workers.archive.batch import milliseconds
from hubbub_workers.archive.database import Database
from hubbub_workers.archive.reader import ArchiveReader, as_time
from hubbub_workers.archive.transaction import Transaction
from hubbub_workers.reader.store_reader import StoreReader
from hubbub_workers.runtime import metrics
from hubbub_workers.runtime.clock import Clock

MEASURE_SECONDS = 5.0


class Watches:
    def __init__(
        self, database: Database, live: StoreReader, sender: Sender, cap: AlertCapSettings, clock: Clock
    ) -> None:
        self._database, self._live, self._cap, self._clock = database, live, cap, clock
        self._sender = sender
        self.stories = StoryFinder(live, ArchiveReader(database, live))

    async def of(self, stream: str) -> list[Watch]:
        return [watch.shown() for watch in await self._database.read(partial(watches_of, stream=stream))]

    async def create(self, stream: str, request: WatchRequest) -> NewWatch:
        """Its targets must have come from `checked_targets`."""
        watch = StoredWatch(**dict(request), stream=stream, created_at=self._clock.now())
        ranking = (await self._live.ranking(stream)).stories
        await self._database.write(lambda db: save_watch(db, watch, ranking, watch.created_at.timestamp()))
        return NewWatch(**dict(watch.shown()), secret=watch.secret)

    async def change(self, stream: str, watch_id: str, change: WatchChange) -> Watch:
        changes = change.model_dump(exclude_unset=True)
        if change.to:
            before = await self._database.read(lambda db: _find(db, stream, watch_id))
            changes["to"] = await self.checked_targets(change.to, before.to)
            if before.from_settings and changes["to"] != before.to:
                raise InputError("This watch's targets come from --notify. Change them there.")
        now, ranking = self._clock.time(), (await self._live.ranking(stream)).stories

        def save(db: Transaction) -> Watch:
            watch = _find(db, stream, watch_id).model_copy(update=changes)
            save_watch(db, watch, ranking, now)
            return watch.shown()

        return await self._database.write(save)

    async def delete(self, stream: str, watch_id: str) -> None:
        def delete(db: Transaction) -> None:
            if _find(db, stream, watch_id).from_settings:
                raise InputError("This watch comes from --notify. Start without that to remove it.")
            delete_watch(db, watch_id)

        await self._database.write(delete)

    async def follow_settings(self, stream: str, settings: NotifySettings) -> None:
        """Makes, updates or removes the watch of `--notify`. It keeps any filters that editors gave it."""
        given: dict[str, Any] = {"to": list(dict.fromkeys(url.get_secret_value() for url in settings.notify))}
        if settings.notify_secret:
            given["secret"] = settings.notify_secret.get_secret_value()
        now, ranking = self._clock.now(), (await self._live.ranking(stream)).stories
        new = StoredWatch(id=NOTIFY_ID, stream=stream, created_at=now, from_settings=True, **given)

        def save(db: Transaction) -> None:
            before = watches_by_id(db, [NOTIFY_ID]).get(NOTIFY_ID)
            if before and not (settings.notify and before.stream == stream):
                delete_watch(db, NOTIFY_ID)
                before = None
            if settings.notify:
                save_watch(db, before.model_copy(update=given) if before else new, ranking, now.timestamp())

        await self._database.write(save)

    async def try_out(self, stream: str, watch_id: str) -> Trial:
        """Sends a trial to each target, once, with the story that now stands first for the watch."""
        watch = await self._database.read(lambda db: _find(db, stream, watch_id))
        ids = (await asyncio.to_thread(top_story_ids, watch, (await self._live.ranking(stream)).stories))[:1]
        stories = distinct(ids, await self.stories.find(stream, ids))
        notice = Notice(
            f"msg_{secrets.token_hex(12)}", self._clock.now(), watch, "test", stories, len(stories)
        )

        async def send(url: str) -> Delivery:
            if failure := await self._sender.send(notice, url):
                return Delivery(to=masked(url), state="failed", attempts=1, error=failure.cause)
            return Delivery(to=masked(url), state="delivered", attempts=1, delivered_at=self._clock.now())

        return Trial(deliveries=await asyncio.gather(*map(send, watch.to)))

    async def preview(self, stream: str, rule: WatchRule) -> WatchPreview:
        cap, ranking = self._cap.max_alerts_per_hour, (await self._live.ranking(stream)).stories
        since, until, alerts = await self._database.read(
            lambda db: replay_watch(db, stream, rule, cap, ranking)
        )
        described = await self._describe(stream, [ids for _, ids in alerts])
        messages = [
            Message(time=as_time(alert.due), reason=alert.reason, **about)
            for (alert, _), about in zip(alerts, described, strict=True)
            if about["count"]
        ]
        return WatchPreview(
            since=as_time(since) if since else None,
            until=as_time(until) if until else None,
            alerts=sorted(messages, key=lambda message: message.time, reverse=True),
        )

    async def alerts(self, stream: str, watch_id: str | None, limit: int) -> list[Alert]:
        recorded = await self._database.read(lambda db: latest_alerts(db, stream, watch_id, limit))
        described = await self._describe(stream, [each.story_ids for each in recorded])
        return [
            Alert(**each._asdict(), time=as_time(each.due), state=each.state, **about)
            for each, about in zip(recorded, described, strict=True)
        ]

    async def measure_backlog(self) -> None:
        """Keeps the backlog's metrics current. It runs in the API, since the notifier may be down."""
        while True:
            with suppress(HubbubError):
                now = milliseconds(self._clock.time())
                unfinished, waited = await self._database.read(partial(outbox.backlog, now=now))
                metrics.ALERTS_PENDING.set(unfinished)
                metrics.ALERTS_LAG_SECONDS.set(waited / 1000)
            await asyncio.sleep(MEASURE_SECONDS)

    async def _describe(self, stream: str, groups: list[list[str]]) -> list[dict[str, Any]]:
        """For each group of story ids, a message's `count` and `stories`."""
        found = await self.stories.find(stream, {id_ for ids in groups for id_ in ids[:MAX_STORIES]})

        def about(stories: list[ListedStory], more: int) -> dict[str, Any]:
            named = [AlertStory(id=story.id, title=story.title) for story in stories]
            return {"count": len(stories) + more, "stories": named}

        return [about(distinct(ids[:MAX_STORIES], found), len(ids[MAX_STORIES:])) for ids in groups]

    async def checked_targets(self, urls: Sequence[str], known: Sequence[str] = ()) -> list[str]:
        """The whole URLs, each once, or an InputError. A `known` target may be given in its masked form."""
        whole, checked = {masked(url): url for url in known}, []
        for index, url in enumerate(map(str.strip, urls)):
            try:
                if url not in whole:
                    allow_private = self._sender.settings.allow_private_targets
                    await in_own_thread(partial(check_target, url, allow_private=allow_private))
            except InputError as error:
                raise InputError(f"to.{index}: {error}") from None
            checked.append(whole.get(url, url))
        return list(dict.fromkeys(checked))


def _find(db: Transaction, stream: str, watch_id: str) -> StoredWatch:
    for watch in watches_of(db, stream):
        if watch.id == watch_id:
            return watch
    raise NoSuchWatchError(stream)
