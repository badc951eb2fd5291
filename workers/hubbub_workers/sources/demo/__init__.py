"""An endless stream in which every account, place and event is invented."""

import asyncio
import math
from datetime import timedelta

from hubbub.formats.languages import LanguageRouter
from hubbub_schemas.posts import Item
from hubbub_workers.sources.base import BATCH_SIZE, Source
from hubbub_workers.sources.demo.stream import demo_posts

__all__ = ["DemoSource", "demo_posts"]

_TICK_SECONDS = 0.05
_MAX_LAG = timedelta(minutes=1)
# The cursor is written to disk each time that it changes.
_CURSOR_STEP_SECONDS = 10


class DemoSource(Source):
    """Plays `demo_posts` in real time. A restart resumes, since repeated posts would count as copies."""

    async def _produce(self, cursor: dict[str, int]) -> None:
        self._set_state("running", "Playing the demo: every account, place and event in it is invented.")
        router, delay = LanguageRouter(self._settings), timedelta()
        due: list[Item] = []
        start, played = self._clock.now(), cursor.get("seconds", 0)
        for post in demo_posts(start=start, stream=self._settings.stream, played=played):
            assert post.time
            steps = math.ceil((post.time - start).total_seconds() / _CURSOR_STEP_SECONDS)
            # After a laptop's sleep the demo goes on from now, and skips the hours between.
            if self._clock.now() - post.time - delay > _MAX_LAG:
                delay = self._clock.now() - post.time
            post.time += delay
            early = (post.time - self._clock.now()).total_seconds()
            if early > 0 or len(due) == BATCH_SIZE:
                await self._emit(list(router.route(due)), seconds=played + steps * _CURSOR_STEP_SECONDS)
                self.status.filtered, due = router.filtered, []
                await asyncio.sleep(max(early, _TICK_SECONDS))
            due.append(post)
