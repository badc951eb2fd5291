"""Checks an installed Hubbub, using only its own dependencies: `python -m tests.distribution.installed`."""

import sys
import tempfile
from pathlib import Path

from tests.support.posts import burst
from tests.support.processes import HubbubProcess, eventually

ROOT = Path(__file__).resolve().parents[2]
STATIC = ROOT / "service" / "hubbub_service" / "page" / "static"


def check_page(server):
    assert "<html" in server.http.get("/").text
    for file in filter(Path.is_file, STATIC.rglob("*")):
        name = file.relative_to(STATIC).as_posix()
        assert server.http.get(f"/static/{name}").content == file.read_bytes(), name


def check_weights_and_archive(server):
    server.send(burst(("earthquake", "Lisbon", "rescuers")))
    server.settled()
    (story,) = server.get("/v1/stories")["stories"]
    assert story["category"] == "disaster"
    (archived,) = eventually(
        lambda: server.get("/v1/archive", q="Lisbon", since="2024-01-01T00:00:00Z")["stories"]
    )
    assert archived["id"] == story["id"]


def check(folder, **options):
    with HubbubProcess("serve", "--data-dir", folder, "--idle-clock", "off", **options) as server:
        check_page(server.ready())
        check_weights_and_archive(server)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as data:
        check(data, program=[Path(sys.executable).with_name("hubbub")])
    print("The installed Hubbub serves the page, the archive and the learnt weights.")
