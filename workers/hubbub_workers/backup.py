"""Copies a data folder into one zip file while it is being served, and back."""

import os
import shutil
import sqlite3
import tempfile
import zipfile
import zlib
from contextlib import ExitStack, closing
from pathlib import Path

import orjson

from hubbub_schemas.errors import HubbubError, InputError, NewerFormatError
from hubbub_workers.archive.database import FILE_MODE
from hubbub_workers.archive.database import FILE_NAME as ARCHIVE
from hubbub_workers.backends.sqlite.database import FILE_NAME as LOG_AND_STORE
from hubbub_workers.backends.sqlite.schema import NEW_EPOCH
from hubbub_workers.intake.cursors import FILE_NAME as CURSORS
from hubbub_workers.intake.source_memory import FILE_NAME as SOURCES

VERSION = 1
_MANIFEST = "hubbub-backup.json"
_ATTEMPTS = 20


def back_up(folder: Path, file: Path) -> None:
    """`file` appears only once it is whole."""
    if not (folder / LOG_AND_STORE).exists():
        raise InputError(f"{folder} is no data folder. Give the server's --data-dir.")
    if file.exists() and not _is_backup(file):
        raise InputError(f"{file} exists, and is not a backup. Give another name.")
    try:
        with tempfile.TemporaryDirectory(prefix=".backup-", dir=file.parent) as name:
            copies = Path(name)
            # A source's cursor is copied first. It may then send some posts again, but skips none.
            if (folder / CURSORS).exists():
                shutil.copyfile(folder / CURSORS, copies / CURSORS)
            _copy_databases(folder, copies)
            (copies / _MANIFEST).write_bytes(orjson.dumps({"version": VERSION}))
            members, draft = sorted(copies.iterdir()), copies / "draft"
            with draft.open("wb") as written:
                with zipfile.ZipFile(written, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
                    for member in members:
                        packed.write(member, member.name)
                written.flush()
                os.fsync(written.fileno())
            draft.chmod(FILE_MODE)
            draft.replace(file)
    except (OSError, sqlite3.Error) as error:
        raise HubbubError(f"The backup to {file} failed ({error}). Check the folder and its disk.") from error


def _copy_databases(folder: Path, copies: Path) -> None:
    """Copies each in a read transaction. The log's begins last, so that no copy is ahead of the log."""
    names = [name for name in (SOURCES, ARCHIVE, LOG_AND_STORE) if (folder / name).exists()]
    for attempts_left in reversed(range(_ATTEMPTS)):
        with ExitStack() as stack:
            sources = {name: stack.enter_context(closing(sqlite3.connect(folder / name))) for name in names}
            for source in sources.values():
                source.execute("BEGIN")
                source.execute("SELECT count(*) FROM sqlite_master").fetchall()
            # The log may have been trimmed past the archive's position after the archive's transaction began.
            # A gap that outlasts every attempt is in the server's own data, and is copied as it is.
            if attempts_left and _has_gap(sources):
                continue
            for name, source in sources.items():
                with closing(sqlite3.connect(copies / name)) as copy:
                    source.backup(copy)
            return


def _has_gap(sources: dict[str, sqlite3.Connection]) -> bool:
    trimmed = sources[LOG_AND_STORE].execute("SELECT first FROM topics WHERE topic = 'changes' AND first > 0")
    if ARCHIVE not in sources or not (rows := trimmed.fetchall()):
        return False
    return not sources[ARCHIVE].execute("SELECT 1 FROM positions WHERE position >= ?", rows[0]).fetchall()


def restore(file: Path, folder: Path) -> None:
    """The feed gets a new epoch, since it will reuse each `seq` that came after the backup."""
    if not _is_backup(file):
        raise InputError(f"{file} is not a file that `hubbub backup` wrote, or is cut short.")
    if folder.exists() and any(folder.iterdir()):
        raise InputError(
            f"{folder} is not empty. Stop its server and move it aside, or give another --data-dir."
        )
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".restore-", dir=folder) as name:
        try:
            with zipfile.ZipFile(file) as packed:
                if (version := orjson.loads(packed.read(_MANIFEST))["version"]) > VERSION:
                    raise NewerFormatError(f"The backup {file}", version, VERSION)
                members = [
                    each for each in (CURSORS, SOURCES, ARCHIVE, LOG_AND_STORE) if each in packed.namelist()
                ]
                packed.extractall(name, members)
            with closing(sqlite3.connect(Path(name, LOG_AND_STORE), isolation_level=None)) as database:
                database.execute(f"UPDATE epoch SET value = {NEW_EPOCH}")
        except (zipfile.BadZipFile, zlib.error, sqlite3.Error, ValueError, LookupError) as error:
            raise InputError(f"The backup {file} is damaged ({error}). Restore another.") from error
        if ARCHIVE in members:
            Path(name, ARCHIVE).chmod(FILE_MODE)
        for member in members:
            Path(name, member).replace(folder / member)


def _is_backup(file: Path) -> bool:
    try:
        with zipfile.ZipFile(file) as packed:
            return _MANIFEST in packed.namelist()
    except zipfile.BadZipFile:
        return False
