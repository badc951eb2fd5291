"""A server program that a test starts on a loopback port, and can kill, freeze and start again."""

import signal
import socket
import subprocess
from contextlib import contextmanager, suppress

from tests.support.processes import eventually


class Daemon:
    def __init__(self, command, log_file, port, environment=None, **account):
        self.command, self.log_file, self.port = [str(word) for word in command], log_file, port
        self.environment, self._account = environment, account
        self.process = None

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.kill()
            raise
        return self

    def __exit__(self, *_):
        self.kill()

    def launch(self):
        with self.log_file.open("ab") as log:
            self.process = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=self.environment,
                cwd=self.log_file.parent,
                **self._account,
            )

    def start(self):
        self.launch()
        self.wait_until_ready()

    def wait_until_ready(self):
        def ready():
            self.check_running()
            with suppress(OSError):
                return self.is_ready()

        eventually(ready)

    def check_running(self):
        assert self.process.poll() is None, f"{self.log_file.stem} has exited:\n{self.log()[-3000:]}"

    def is_ready(self):
        socket.create_connection(("127.0.0.1", self.port), timeout=5).close()
        return True

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def log(self):
        return self.log_file.read_text(errors="replace")

    @contextmanager
    def down(self):
        self.kill()
        try:
            yield
        finally:
            self.start()


@contextmanager
def frozen(process):
    process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        process.send_signal(signal.SIGCONT)
