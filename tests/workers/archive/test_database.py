"""What the archive's errors say, and what they must not."""

import threading
import traceback

import pytest
from pydantic import SecretStr

from hubbub_schemas.errors import InputError
from hubbub_workers.archive import database
from hubbub_workers.archive.database import open_archive, postgresql_engine, sqlite_engine
from hubbub_workers.archive.tables import watches
from hubbub_workers.runtime.errors import UnavailableError

pytestmark = pytest.mark.anyio


async def test_a_read_that_gets_no_answer_names_a_stalled_database(tmp_path, monkeypatch):
    monkeypatch.setattr(database, "READ_SECONDS", 0.01)
    released = threading.Event()
    async with open_archive(sqlite_engine(tmp_path)) as archive:
        try:
            with pytest.raises(UnavailableError, match="stalled or overloaded, or the search"):
                await archive.read(lambda _: released.wait())
        finally:
            released.set()


async def test_a_failed_write_does_not_quote_its_values(tmp_path):
    row = "id", None, "s3cret"
    async with open_archive(sqlite_engine(tmp_path)) as archive:
        with pytest.raises(UnavailableError, match="NOT NULL") as failure:
            await archive.write(lambda db: db.insert(watches, ["id", "stream", "body"], [row]))
    assert "s3cret" not in "".join(traceback.format_exception(failure.value))


@pytest.mark.parametrize("password", ["a@s3cret", "a@s3cret/b"])
def test_a_password_is_never_taken_for_the_host(password):
    with pytest.raises(InputError, match="%40") as refusal:
        postgresql_engine(SecretStr(f"postgresql://ana:{password}@127.0.0.1/news"))
    assert "s3cret" not in str(refusal.value)
