"""Calls between a process and its own child, in both directions, over a socket pair.

Messages are pickled, which is safe since no other process can reach the socket.
"""

import asyncio
import inspect
import itertools
import pickle
import struct
import traceback
from collections.abc import Mapping
from typing import Any

from hubbub_schemas.errors import HubbubError

_LENGTH = struct.Struct(">Q")
_CALL, _RESULT, _ERROR = range(3)


class Peer:
    """The other process. `run()` must be running for any call to be answered."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer
        self._numbers = itertools.count(1)
        self._awaited: dict[int, asyncio.Future[Any]] = {}

    async def call(self, name: str, *arguments: object) -> Any:
        """`name` is `object.method`. A call whose caller is cancelled still runs to its end."""
        number = next(self._numbers)
        self._awaited[number] = answer = asyncio.get_running_loop().create_future()
        try:
            self._send(_CALL, number, (name, arguments))
            return await answer
        finally:
            del self._awaited[number]

    def notify(self, name: str, *arguments: object) -> None:
        """A call that gets no answer, not even if it fails."""
        self._send(_CALL, 0, (name, arguments))

    async def run(self, objects: Mapping[str, object]) -> None:
        """Answers the peer's calls to `objects`, starting them in order. Returns once the peer is gone."""
        answering: set[asyncio.Task[None]] = set()
        try:
            while True:
                (length,) = _LENGTH.unpack(await self._reader.readexactly(_LENGTH.size))
                kind, number, content = pickle.loads(await self._reader.readexactly(length))
                if kind == _CALL:
                    answering.add(task := asyncio.create_task(self._answer(objects, number, *content)))
                    task.add_done_callback(answering.discard)
                elif (answer := self._awaited.get(number)) and not answer.done():
                    if kind == _RESULT:
                        answer.set_result(content)
                    else:
                        # `content` is the error's class and message. Its `__init__` is skipped, since that
                        # may take other arguments than the message.
                        answer.set_exception(content[0].__new__(*content))
        except (asyncio.IncompleteReadError, ConnectionError):
            return
        finally:
            self._writer.close()
            for task in answering:
                task.cancel()

    async def _answer(
        self, objects: Mapping[str, object], number: int, name: str, arguments: tuple[object, ...]
    ) -> None:
        try:
            target, method = name.split(".")
            result = getattr(objects[target], method)(*arguments)
            if inspect.isawaitable(result):
                result = await result
            if number:
                self._send(_RESULT, number, result)
        except HubbubError as error:
            self._send(_ERROR, number, (type(error), str(error)))
        except Exception:
            self._send(_ERROR, number, (RuntimeError, f"in the other process:\n{traceback.format_exc()}"))

    def _send(self, kind: int, number: int, content: object) -> None:
        if not self._writer.is_closing():
            message = pickle.dumps((kind, number, content), pickle.HIGHEST_PROTOCOL)
            self._writer.writelines([_LENGTH.pack(len(message)), message])
