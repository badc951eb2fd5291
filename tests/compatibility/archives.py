"""What each release stored for the archive, alerts, tokens and sources, kept under archived/.

After changing one of those formats, `python -m tests.compatibility.archives v3` records the new version.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import psycopg

from hubbub_workers.intake.source_memory import SourceMemory
from tests.compatibility.recording import STILL, services, write_cluster, write_folder
from tests.support.cluster import Cluster
from tests.support.postgresql import PostgresqlServer
from tests.support.posts import COMET, FLOOD, STRIKE, burst, story_about
from tests.support.processes import HubbubProcess, eventually, run_hubbub
from tests.support.receivers import Receiver

ARCHIVED = Path(__file__).parent / "archived"
ADMIN_TOKEN = "an-invented-admin-token"
VARIABLES = STILL | {"HUBBUB_ADMIN_TOKEN": ADMIN_TOKEN, "HUBBUB_ALLOW_PRIVATE_TARGETS": "on"}
SEEN_ITEMS = ("example source", {"an item": "its digest"})
CARD = {"links": [{"url": "https://post.example/flood", "title": "The river is over the bridge"}]}


def as_admin(api):
    api.http.headers["Authorization"] = f"Bearer {ADMIN_TOKEN}"
    return api


def kept(api):
    """The API's answers that come only from the archive or from an editor's actions."""
    stories = api.get("/v1/archive")["stories"]
    return {
        "titles": {story["id"]: story["title"] for story in stories},
        "posts": {each["id"]: api.get(f"/v1/stories/{each['id']}/posts")["posts"] for each in stories},
        "found": [story["id"] for story in api.get("/v1/archive", q=FLOOD[1])["stories"]],
        **api.get("/v1/watches"),
        **api.get("/v1/alerts"),
        **api.get("/v1/tokens"),
    }


def use_every_table(api):
    """Writes to every table of the archive. Returns the result of `kept`, and a reader's token."""
    with Receiver() as receiver:
        api.http.post("/v1/watches", json={"q": FLOOD[1], "to": [receiver.url]}).raise_for_status()
        api.send(burst(FLOOD, author_name="Ann Vale", **CARD) + burst(STRIKE) + burst(COMET))
        eventually(lambda: [each["state"] for each in api.get("/v1/alerts")["alerts"]] == ["delivered"])
    strike = story_about(api.get("/v1/stories")["stories"], STRIKE)["id"]
    api.http.patch(f"/v1/stories/{strike}", json={"title": "An editor's title"}).raise_for_status()
    api.http.delete("/v1/posts/talmouth-1").raise_for_status()
    token = api.http.post("/v1/tokens", json={"name": "desk", "role": "read"}).raise_for_status().json()
    eventually(lambda: sum(map(len, kept(api)["posts"].values())) == 89)
    return {"kept": kept(api), "token": token["token"]}


def record_embedded(version, folder):
    SourceMemory(folder).save(*SEEN_ITEMS)
    with HubbubProcess("serve", "--data-dir", folder, env=VARIABLES) as server:
        expected = use_every_table(as_admin(server.ready()))
        run_hubbub("backup", version / "backup.zip", "--data-dir", folder).check_returncode()
    write_folder(folder, version / "embedded.zip", expected)


def record_cluster(version, broker, redis):
    with PostgresqlServer() as postgresql:
        url = postgresql.new_database()
        with Cluster(broker, redis, HUBBUB_ARCHIVE_URL=url, **VARIABLES) as cluster:
            for command in ("archiver", "notifier"):
                cluster.enter_context(cluster.process(command)).ready()
            expected = use_every_table(as_admin(cluster.start().api))
        write_cluster(cluster, version / "cluster.zip", expected)
        dump = subprocess.check_output(["pg_dump", "--inserts", "--no-owner", url])
    with ZipFile(version / "cluster.zip", "a", ZIP_DEFLATED) as archive:
        # Lines that start with a backslash are psql's own commands, which psycopg cannot run.
        archive.writestr("archive.sql", b"\n".join(line for line in dump.splitlines() if line[:1] != b"\\"))


def restore_postgresql(version, url):
    with ZipFile(version / "cluster.zip") as archive, psycopg.connect(url) as connection:
        connection.execute(archive.read("archive.sql"))


if __name__ == "__main__":
    (target := ARCHIVED / sys.argv[1]).mkdir(parents=True)
    with tempfile.TemporaryDirectory() as data, services() as running:
        record_embedded(target, Path(data))
        record_cluster(target, *running)
