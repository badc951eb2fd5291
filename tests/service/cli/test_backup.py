import zipfile
from datetime import timedelta

import pytest

from hubbub_schemas.errors import InputError, NewerFormatError
from hubbub_workers.backup import back_up, restore
from tests.support.posts import COMET, FLOOD, START, STRIKE, burst, story_about
from tests.support.processes import HubbubProcess, eventually, run_hubbub


def test_a_folder_that_is_served_is_restored_whole_under_a_new_epoch(serve, tmp_path):
    file, restored = tmp_path / "backup.zip", tmp_path / "restored"
    with serve() as server:
        server.ready().send(burst(FLOOD))
        eventually(lambda: server.get("/v1/archive")["stories"])
        server.send(burst(STRIKE, start=START + timedelta(minutes=1)))
        assert run_hubbub("backup", file, "--data-dir", tmp_path / "data").returncode == 0
        server.send(burst(COMET, start=START + timedelta(minutes=2)))
        before = server.settled()
    assert run_hubbub("restore", file, "--data-dir", restored).returncode == 0
    for with_secrets in (file, tmp_path / "data" / "archive.sqlite", restored / "archive.sqlite"):
        assert with_secrets.stat().st_mode & 0o777 == 0o600
    with HubbubProcess("serve", "--data-dir", restored) as server:
        after = server.ready().settled()
        assert (after["posts"], after["epoch"] != before["epoch"]) == (60, True)
        strike = eventually(lambda: story_about(server.get("/v1/archive")["stories"], STRIKE))
        eventually(lambda: len(server.get(f"/v1/stories/{strike['id']}/posts")["posts"]) == 30)
        assert server.get("/v1/status")["archive"]["lost_changes"] == 0
        assert len(server.get("/v1/archive")["stories"]) == 2
    with pytest.raises(InputError, match="not empty"):
        restore(file, restored)
    (notes := tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="not a backup"):
        back_up(restored, notes)
    assert notes.read_text() == "mine"


def test_what_is_no_backup_or_no_folder_is_refused(tmp_path):
    file = tmp_path / "backup.zip"
    with pytest.raises(InputError, match="no data folder"):
        back_up(tmp_path, file)
    file.write_bytes(b"PK")
    with pytest.raises(InputError, match="cut short"):
        restore(file, tmp_path / "data")
    for version, error in [(99, NewerFormatError), (1, InputError)]:
        with zipfile.ZipFile(file, "w") as packed:
            packed.writestr("hubbub-backup.json", f'{{"version": {version}}}')
        with pytest.raises(error):
            restore(file, tmp_path / "data")
        assert not list((tmp_path / "data").iterdir())
