"""`hubbub`, but it kills itself when a checkpoint's chunks are in Redis and not yet made the newest."""

import os
import signal
import sys

from hubbub_service.cli import main
from hubbub_workers.backends.redis.connection import Connection

run = Connection.run


async def run_or_die(self, operation, *arguments):
    if operation == "finish_checkpoint":
        os.kill(os.getpid(), signal.SIGKILL)
    return await run(self, operation, *arguments)


if __name__ == "__main__":
    Connection.run = run_or_die
    sys.exit(main())
