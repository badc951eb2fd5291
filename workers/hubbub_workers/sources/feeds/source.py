"""Polls a feed, or each feed of a list, and passes on every item once."""

import asyncio
import logging
import random
from dataclasses import dataclass
from pathlib import Path

from hubbub.formats.feeds import feed_posts
from hubbub.formats.json_values import Broken
from hubbub.formats.languages import LanguageRouter
from hubbub.formats.times import TimeReader
from hubbub_schemas.durations import format_duration
from hubbub_schemas.errors import InputError
from hubbub_schemas.posts import Item, Post, Rejection
from hubbub_schemas.sources import SourceSettings
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.sources.base import Source, logger, one_line
from hubbub_workers.sources.feeds.addresses import (
    is_web_address,
    listed_feeds,
    looks_like_list,
    without_secrets,
)
from hubbub_workers.sources.feeds.fetching import Fetched, Fetcher, FetchError
from hubbub_workers.sources.feeds.state import FeedState
from hubbub_workers.sources.live import Backoff

# Feeds that are due together are waited for this long, so that their items can go out in time order.
GATHER_SECONDS = 10.0
MAX_FRESH_SECONDS, MAX_BACKOFF_SECONDS, MAX_ASKED_SECONDS = 1_800, 6 * 3_600, 86_400
_CHECK_SECONDS = 1.0


@dataclass(eq=False)
class _Feed:
    address: str
    state: FeedState
    saved: str = ""
    due: float = 0
    has_been_read: bool = False
    failures: int = 0
    problem: str = ""
    poll: asyncio.Task[list[Item]] | None = None

    @property
    def label(self) -> str:
        return one_line(without_secrets(self.address))


class FeedSource(Source):
    """It has no cursor: it remembers a FeedState for each address."""

    def __init__(self, name: str, settings: SourceSettings, clock: Clock, fetcher: Fetcher) -> None:
        super().__init__(name, settings, clock)
        self._address = name if is_web_address(name) else str(Path(name).resolve())
        self.status.name = without_secrets(name)
        self.cursor_key = f"feeds:{settings.stream}:{self._address}"
        # Many feeds name no language, and whoever chose one wants its items.
        self._fetcher, self._router = fetcher, LanguageRouter(settings, keeps_unmarked=True)
        self._feeds: dict[str, _Feed] = {}
        self._too_old = 0

    async def _produce(self, cursor: dict[str, int]) -> None:
        self._set_state("connecting", f"Fetching {self.status.name}.", logging.DEBUG)
        self._feeds = {self._address: self._restored(self._address)}
        try:
            while True:
                self._follow_list()
                if started := self._start_due_polls():
                    await asyncio.wait(started, timeout=GATHER_SECONDS)
                else:
                    await asyncio.sleep(min(_CHECK_SECONDS, self._settings.feed_interval))
                await self._pass_on([feed for feed in self._feeds.values() if feed.poll and feed.poll.done()])
        finally:
            polls = [feed.poll for feed in self._feeds.values() if feed.poll and feed.poll.cancel()]
            await asyncio.gather(*polls, return_exceptions=True)

    def _restored(self, address: str) -> _Feed:
        saved = self._remembered.pop(address, "")
        state = FeedState.load(saved)
        return _Feed(address, state, saved, due=state.not_before)

    def _follow_list(self) -> None:
        wanted = dict.fromkeys([self._address, *self._feeds[self._address].state.listed])
        for address in self._feeds.keys() - wanted:
            if poll := self._feeds.pop(address).poll:
                poll.cancel()
        self._feeds |= {address: self._restored(address) for address in wanted if address not in self._feeds}

    def _start_due_polls(self) -> list[asyncio.Task[list[Item]]]:
        now, started = self._clock.time(), []
        for feed in self._feeds.values():
            if feed.poll is None and feed.due <= now:
                feed.poll = asyncio.create_task(self._poll(feed))
                started.append(feed.poll)
        return started

    async def _poll(self, feed: _Feed) -> list[Item]:
        """Raises nothing, so that one feed's failure does not stop the others."""
        interval = self._settings.feed_interval
        given_address = self._address if is_web_address(self._address) else feed.address
        try:
            fetched = await self._fetcher.fetch(feed.address, feed.state.conditions, given_address)
            items = await self._read(feed, fetched)
        except (FetchError, InputError) as error:
            self._back_off(feed, str(error), error.wait if isinstance(error, FetchError) else 0)
            return []
        except Exception as error:
            logger.exception("a fault in Hubbub while it read %s. Please report it", feed.label)
            self._back_off(feed, f"reading it raised {error!r}", 0)
            return []
        if feed.problem:
            logger.info("%s can be read again.", feed.label)
        feed.state.conditions, feed.failures, feed.problem = fetched.conditions, 0, ""
        self._schedule(feed, max(interval, min(fetched.fresh_seconds, MAX_FRESH_SECONDS)))
        return items

    async def _read(self, feed: _Feed, fetched: Fetched) -> list[Item]:
        if fetched.data is None:
            return []
        if feed.address == self._address and looks_like_list(fetched.data):
            feed.state.listed = await asyncio.to_thread(listed_feeds, fetched.data, feed.address)
            return []
        async with self._fetcher.parsing:
            outcomes = await asyncio.to_thread(
                feed_posts,
                fetched.data,
                stream=self._settings.stream,
                address=fetched.address,
                encoding=fetched.encoding,
                times=TimeReader(self._settings.date_order, self._settings.time_zone),
            )
        posts = [outcome for outcome in outcomes if isinstance(outcome, Post)]
        if outcomes and not posts and isinstance(outcomes[-1], Broken):
            raise InputError(outcomes[-1].reason)
        changed, too_old = feed.state.take_changes(posts, self._clock.now(), self._settings.feed_max_age)
        items: list[Item] = [
            post for post in changed if post.edited_at or not self._was_sent_by_other(feed, post)
        ]
        # Old and unreadable items come again with every poll, and are counted with the first.
        if not feed.has_been_read:
            feed.has_been_read = True
            self._too_old += too_old
            items += [
                Rejection(index=index, place=f"{feed.label}, item {index + 1}", reason=outcome.reason)
                for index, outcome in enumerate(outcomes)
                if isinstance(outcome, Broken)
            ]
        return items

    def _was_sent_by_other(self, feed: _Feed, post: Post) -> bool:
        """A publisher puts one article in several of its feeds."""
        return any(post.id in other.state.sent for other in self._feeds.values() if other is not feed)

    def _back_off(self, feed: _Feed, reason: str, asked_seconds: float) -> None:
        interval = self._settings.feed_interval
        wait = Backoff(interval, max(interval, MAX_BACKOFF_SECONDS)).seconds(feed.failures)
        if asked_seconds > 0:
            asked_seconds = min(asked_seconds, MAX_ASKED_SECONDS)
            feed.state.not_before = self._clock.time() + asked_seconds
        self._schedule(feed, max(wait, asked_seconds))
        if (problem := one_line(reason)[:300]) != feed.problem:
            logger.warning("%s: %s. It will be tried again.", feed.label, problem)
        feed.failures, feed.problem = feed.failures + 1, problem

    def _schedule(self, feed: _Feed, seconds: float) -> None:
        # A random delay, so that feeds which started together drift apart.
        feed.due = self._clock.time() + seconds + random.uniform(0, self._settings.feed_interval / 10)

    async def _pass_on(self, polled: list[_Feed]) -> None:
        items: list[Item] = []
        states = {}
        for feed in polled:
            items += feed.poll.result() if feed.poll else []
            feed.poll, state = None, feed.state.model_dump_json(exclude_defaults=True)
            if state != (feed.saved or "{}"):
                states[feed.address] = feed.saved = state
        items.sort(key=lambda item: item.time.timestamp() if isinstance(item, Post) and item.time else 0)
        items = list(self._router.route(items))
        # The first status is set even with nothing polled, since a server's pause may outlast a restart.
        if polled or self.status.state == "connecting":
            self._update_status()
        if items or states:
            await self._emit(items, states)

    def _update_status(self) -> None:
        status, root = self.status, self._feeds[self._address]
        failing = [feed for feed in self._feeds.values() if feed.problem]
        status.filtered = self._too_old + self._router.filtered
        status.feeds = len(root.state.listed) or 1
        status.failing_feeds = {feed.label: feed.problem for feed in failing}
        if not root.state.listed and (root.problem or root.state.not_before > self._clock.time()):
            problem = root.problem or "its server asked for a pause"
            self._set_state("waiting", f"{root.label}: {problem}. It will be tried again.", logging.DEBUG)
            return
        what = f"the {status.feeds:,} feeds of {status.name}" if status.feeds > 1 else status.name
        detail = f"Polling {what} every {format_duration(self._settings.feed_interval)}."
        if failing:
            detail += f" {len(failing):,} cannot be read, such as {failing[0].label}: {failing[0].problem}."
        if self._too_old:
            age = format_duration(self._settings.feed_max_age)
            detail += f" Items older than {age} are left out; see --feed-max-age."
        self._set_state("running", detail, logging.DEBUG if status.state == "running" else logging.INFO)
