"""Each release's archive and backup open with nothing lost, including watches, alerts and tokens."""

import pytest

from hubbub_workers.intake.source_memory import SourceMemory
from tests.compatibility.archives import (
    ARCHIVED,
    SEEN_ITEMS,
    VARIABLES,
    as_admin,
    kept,
    restore_postgresql,
)
from tests.compatibility.recording import restore_cluster, restore_embedded
from tests.compatibility.test_stored_formats import holds
from tests.support.cluster import Cluster
from tests.support.posts import COMET, burst
from tests.support.processes import HubbubProcess, eventually, run_hubbub

pytestmark = [
    pytest.mark.compatibility,
    pytest.mark.parametrize("version", sorted(ARCHIVED.iterdir()), ids=lambda version: version.name),
]


def assert_whole_and_growing(api, expected):
    as_admin(api).settled()
    assert holds(kept(api), expected["kept"])
    as_reader = {"Authorization": f"Bearer {expected['token']}"}
    assert api.http.get("/v1/archive", headers=as_reader).status_code == 200
    api.send(burst(COMET, 10, prefix="new"))
    before = sum(map(len, expected["kept"]["posts"].values()))
    eventually(lambda: sum(map(len, kept(api)["posts"].values())) == before + 10)
    assert not api.get("/v1/status")["archive"]["problem"]


def test_a_data_folder_keeps_its_archive(version, tmp_path):
    expected = restore_embedded(version, tmp_path)
    assert SourceMemory(tmp_path / "data").load(SEEN_ITEMS[0]) == SEEN_ITEMS[1]
    with HubbubProcess("serve", "--data-dir", tmp_path / "data", env=VARIABLES) as server:
        assert_whole_and_growing(server.ready(), expected)


def test_a_backup_is_restored(version, tmp_path):
    run_hubbub("restore", version / "backup.zip", "--data-dir", tmp_path / "data").check_returncode()
    with HubbubProcess("serve", "--data-dir", tmp_path / "data", env=VARIABLES) as server:
        assert_whole_and_growing(server.ready(), restore_embedded(version, tmp_path / "original"))


def test_a_cluster_keeps_its_archive(version, broker, redis_server, postgresql):
    restore_postgresql(version, url := postgresql.new_database())
    with Cluster(broker, redis_server, HUBBUB_ARCHIVE_URL=url, **VARIABLES) as cluster:
        expected, _ = restore_cluster(version, cluster)
        archiver = cluster.enter_context(cluster.process("archiver"))
        cluster.start()
        archiver.ready()
        assert_whole_and_growing(cluster.api, expected)
