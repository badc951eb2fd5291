import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from hubbub_schemas.errors import InputError, NewerFormatError
from hubbub_workers.intake import source_memory
from hubbub_workers.intake.cursors import FILE_NAME, CursorFile


def test_each_source_keeps_its_latest_cursor(tmp_path):
    for key, cursor in [("one", "1"), ("two", "2"), ("one", "3")]:
        CursorFile(tmp_path / "new").save(key, cursor)
    assert [CursorFile(tmp_path / "new").load(key) for key in ("one", "two", "three")] == ["3", "2", None]


@pytest.mark.parametrize(("content", "error"), [('{"version": 99}', NewerFormatError), ("{", InputError)])
def test_a_file_that_cannot_be_read_is_left_alone(tmp_path, content, error):
    (tmp_path / FILE_NAME).write_text(content)
    with pytest.raises(error):
        CursorFile(tmp_path).save("one", "1")
    assert (tmp_path / FILE_NAME).read_text() == content


def test_sources_that_save_at_once_lose_no_cursor(tmp_path):
    cursors, keys = CursorFile(tmp_path), [str(number) for number in range(20)]
    with ThreadPoolExecutor(8) as threads:
        list(threads.map(cursors.save, keys, keys))
    assert [cursors.load(key) for key in keys] == keys


def test_each_source_remembers_its_own_latest_entries(tmp_path, monkeypatch):
    monkeypatch.setattr(source_memory, "MAX_ENTRIES", 3)
    memory = CursorFile(tmp_path).memory
    memory.save("other", {"a": "0"})
    memory.save("one", {"a": "1", "c": "2"})
    memory.save("one", {"d": "3", "b": "4"})
    assert list(memory.load("one").items()) == [("c", "2"), ("d", "3"), ("b", "4")]
    assert memory.load("other") == {"a": "0"}


def test_a_memory_that_cannot_be_read_is_refused(tmp_path):
    path = tmp_path / source_memory.FILE_NAME
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 99")
    with pytest.raises(NewerFormatError):
        CursorFile(tmp_path).memory.load("one")
    path.write_text("no database " * 20)
    with pytest.raises(InputError, match="damaged"):
        CursorFile(tmp_path).memory.load("one")
