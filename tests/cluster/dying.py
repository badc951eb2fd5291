"""`hubbub`, but it kills itself at the worst moment.

For an extractor that is when updates are written and their posts not yet committed. For a detector it is when
a checkpoint's chunks are in Redis and not yet made the newest.
"""

import os
import signal
import sys

from hubbub_service.cli import main
from hubbub_workers.backends.kafka.readers import GroupReader
from hubbub_workers.backends.redis.connection import Connection

run = Connection.run


def die(*_):
    os.kill(os.getpid(), signal.SIGKILL)


async def run_or_die(self, operation, *arguments):
    if operation == "finish_checkpoint":
        die()
    return await run(self, operation, *arguments)


if __name__ == "__main__":
    GroupReader.commit, Connection.run = die, run_or_die
    sys.exit(main())
