"""An event loop in virtual time, whose tasks belong to processes that can be killed or frozen."""

import asyncio
from contextvars import ContextVar, copy_context

CURRENT_PROCESS = ContextVar("process", default=None)


class Process:
    """While it is frozen or dead none of its code runs, not even a `finally`."""

    def __init__(self, loop, name, main):
        self.name, self.is_dead, self.is_stopping = name, False, False
        self._loop, self._held, self._trap = loop, None, None
        context = copy_context()
        context.run(CURRENT_PROCESS.set, self)
        self.task = loop.create_task(main, context=context)

    @property
    def is_frozen(self):
        return self._held is not None

    def freeze(self):
        self._held = self._held or []

    def stop(self):
        self.is_stopping = True
        self.task.cancel()

    def kill(self):
        self.freeze()
        self.is_dead = True

    def thaw(self):
        held, self._held = self._held or [], None
        for callback, arguments, context in held:
            self._loop.call_soon(callback, *arguments, context=context)

    def after_steps(self, steps, action):
        """A step is what one of the process's tasks does between two awaits."""
        self._trap = [steps, action]

    def step(self, callback, arguments, context):
        if self._trap and not self.is_frozen:
            self._trap[0] -= 1
            if self._trap[0] < 0:
                (_, action), self._trap = self._trap, None
                action()
        if self.is_frozen:
            self._held.append((callback, arguments, context))
        else:
            callback(*arguments)


class _Task(asyncio.Task):
    """asyncio keeps tasks in sets, whose order must not depend on addresses in memory."""

    def __init__(self, number, *arguments, **options):
        self._number = number
        super().__init__(*arguments, **options)

    def __hash__(self):
        return self._number


class VirtualLoop(asyncio.BaseEventLoop):
    def __init__(self, delay):
        """`delay()` gives the seconds that a piece of work in a thread takes."""
        super().__init__()
        self._now, self._delay, self._selector = 0.0, delay, self
        # A dead process's tasks are kept, since collecting them would run their `finally` blocks.
        self.tasks = []
        self.set_task_factory(lambda _, main, **options: self._keep(main, **options))

    def time(self):
        return self._now

    def select(self, timeout):
        """Time passes only when nothing is ready to run."""
        assert timeout is not None, "every task waits for another"
        self._now += timeout

    def call_soon(self, callback, *arguments, context=None):
        context = context or copy_context()
        if process := context.get(CURRENT_PROCESS):
            return super().call_soon(process.step, callback, arguments, context, context=context)
        return super().call_soon(callback, *arguments, context=context)

    async def run_in_executor(self, _, work, *arguments):
        await asyncio.sleep(self._delay())
        return work(*arguments)

    def _keep(self, main, **options):
        self.tasks.append(_Task(len(self.tasks), main, loop=self, **options))
        return self.tasks[-1]

    def _process_events(self, _):
        pass

    def _write_to_self(self):
        pass
