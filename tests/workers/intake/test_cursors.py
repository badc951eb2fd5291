import pytest

from hubbub_schemas.errors import InputError, NewerFormatError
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
