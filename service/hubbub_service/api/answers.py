"""Computes an answer once for all who ask for it, until its stream changes."""

import asyncio
from collections.abc import Callable, Coroutine, Hashable
from typing import Any, TypeVar, cast

from hubbub_workers.backends.store import Store

Answer = TypeVar("Answer")
MAX_ANSWERS = 64


class SharedAnswers:
    """The store is asked for the stream's revision every time, so no answer is ever out of date."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._answers: dict[Hashable, tuple[str, asyncio.Task[Any]]] = {}

    async def get(
        self, stream: str, question: Hashable, make: Callable[[], Coroutine[Any, Any, Answer]]
    ) -> Answer:
        revision, key = await self._store.revision(stream), (stream, question)
        known = self._answers.pop(key, None)
        if known is None or known[0] != revision or _has_failed(known[1]):
            known = revision, asyncio.create_task(make())
        self._answers[key] = known
        if len(self._answers) > MAX_ANSWERS:
            del self._answers[next(iter(self._answers))]
        # A client that disconnects must not cancel the answer that others are waiting for.
        return cast(Answer, await asyncio.shield(known[1]))


def _has_failed(task: asyncio.Task[Any]) -> bool:
    return task.done() and (task.cancelled() or task.exception() is not None)
