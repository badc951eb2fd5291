"""Where each source has been read up to, kept in a file."""

import os
import threading
from pathlib import Path

from pydantic import BaseModel, ValidationError

from hubbub_schemas.errors import InputError, NewerFormatError
from hubbub_workers.intake.source_memory import SourceMemory
from hubbub_workers.runtime.errors import UnavailableError

VERSION = 1
FILE_NAME = "cursors.json"
MAX_CURSORS = 1_000


class _Version(BaseModel):
    version: int = VERSION


class _Cursors(_Version):
    cursors: dict[str, str] = {}


class CursorFile:
    def __init__(self, folder: Path) -> None:
        self._path = folder / FILE_NAME
        self.memory = SourceMemory(folder)
        # Each source saves in a thread of its own, and every save writes the whole file.
        self._saving = threading.Lock()

    def load(self, key: str) -> str | None:
        return self._read().get(key)

    def save(self, key: str, cursor: str) -> None:
        with self._saving:
            self._write(key, cursor)

    def _write(self, key: str, cursor: str) -> None:
        others = [item for item in self._read().items() if item[0] != key][-MAX_CURSORS:]
        draft = self._path.with_suffix(f".{os.getpid()}.tmp")
        try:
            draft.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("w", encoding="utf-8") as file:
                file.write(_Cursors(cursors=dict([*others, (key, cursor)])).model_dump_json())
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self._path)
        except OSError as error:
            raise UnavailableError(f"{self._path} cannot be written ({error.strerror})") from error

    def _read(self) -> dict[str, str]:
        try:
            content = self._path.read_bytes()
            if (version := _Version.model_validate_json(content).version) > VERSION:
                raise NewerFormatError(str(self._path), version, VERSION)
            return _Cursors.model_validate_json(content).cursors
        except FileNotFoundError:
            return {}
        except ValidationError:
            raise InputError(f"{self._path} is damaged. Delete it, and sources start afresh.") from None
