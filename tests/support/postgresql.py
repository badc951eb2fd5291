"""A real PostgreSQL server in a temporary folder."""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import psycopg

from tests.support.daemon import Daemon
from tests.support.processes import free_port

# PostgreSQL refuses to run as root.
_ACCOUNT = {"user": "nobody", "group": "nogroup", "extra_groups": []} if os.geteuid() == 0 else {}


def programs_folder():
    """Debian keeps the server's programs off the PATH."""
    found = [
        *filter(None, [shutil.which("initdb")]),
        *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")),
    ]
    return Path(found[0]).parent if found else None


class PostgresqlServer(Daemon):
    def __init__(self, *options, password=None):
        """`options` are settings of the server, as `fsync=off`."""
        self._password = password
        # pytest's own temporary folders are closed to other accounts.
        self.folder, port = Path(tempfile.mkdtemp(prefix="hubbub-postgresql-")), free_port()
        if _ACCOUNT:
            shutil.chown(self.folder, _ACCOUNT["user"])
        programs, data = programs_folder(), self.folder / "data"
        creating = [programs / "initdb", data, "--username=hubbub", "--encoding=UTF8"]
        if password:
            (self.folder / "password").write_text(password)
            creating += ["--auth=scram-sha-256", "--pwfile=password"]
        subprocess.run(
            [*creating, "--no-locale", "--no-sync"],
            check=True,
            capture_output=True,
            cwd=self.folder,
            **_ACCOUNT,
        )
        settings = ["listen_addresses=127.0.0.1", f"port={port}", "unix_socket_directories=", *options]
        command = [programs / "postgres", "-D", data, *(f"--{each}" for each in settings)]
        super().__init__(command, self.folder / "postgresql.log", port, **_ACCOUNT)

    def __exit__(self, *_):
        self.kill()
        shutil.rmtree(self.folder)

    def url(self, database="postgres"):
        return f"postgresql://hubbub@127.0.0.1:{self.port}/{database}"

    def is_ready(self):
        with suppress(psycopg.OperationalError), self._connect():
            return True

    def kill(self):
        """As in a crash: all its processes end at once, and the next start recovers from its log."""
        if self.process and self.process.poll() is None:
            self.process.send_signal(signal.SIGQUIT)
            self.process.wait()

    def new_database(self, name=None):
        """Returns its address."""
        name = name or f"test_{secrets.token_hex(4)}"
        with self._connect() as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def _connect(self):
        return psycopg.connect(self.url(), password=self._password, autocommit=True)
