"""A release with other rules takes over from one that was killed, and no id or `seq` changes its meaning."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.compatibility.crashes import CRASHED, FIRE, SMALL, at
from tests.compatibility.recording import STILL, restore_cluster, restore_embedded, shown
from tests.compatibility.test_stored_formats import holds
from tests.support.cluster import Cluster
from tests.support.posts import COMET, FLOOD, burst, story_about
from tests.support.processes import HubbubProcess, environment, eventually

pytestmark = pytest.mark.compatibility
each_release = pytest.mark.parametrize("release", sorted(CRASHED.iterdir()), ids=lambda release: release.name)
OTHER_RULES = [sys.executable, Path(__file__).with_name("other_rules.py")]
NEW = ("Hollin Viaduct", "Brackwater", "derailment")

OLD_CLIENT = """
import json, sys
from itertools import islice
from hubbub_service import client

server = client.Client(sys.argv[1])
stories = server.stories(state="all").stories
assert all(server.story(story.id).timeline for story in stories)
assert server.threshold().value and server.blocklist() and server.preview_threshold(0.5)
assert next(server.feed()).stories
events = islice(server.feed(after=0), server.status().seq)
print(json.dumps([client.__file__, [story.id for story in stories], [event.type for event in events]]))
"""


def open_ids(events):
    """Follows the feed as a reader would."""
    assert [event["seq"] for event in events] == list(range(1, len(events) + 1))
    started, running = set(), set()
    for event in (event for event in events if "story" in event):
        story_id = event["story"]["id"]
        if event["type"] == "story.started":
            assert story_id not in started
            started.add(story_id)
            running.add(story_id)
        assert {story_id, event.get("into", story_id)} <= running
        if event["type"] in ("story.ended", "story.merged"):
            running.remove(story_id)
    return running


def assert_goes_on(api, expected):
    api.send(burst(NEW, start=at(7)))
    eventually(lambda: story_about(api.get("/v1/stories")["stories"], NEW))
    for stream, now in shown(api).items():
        before = expected[stream]
        assert holds(now["events"][: len(before["events"])], before["events"])
        assert now["status"]["epoch"] == before["status"]["epoch"]
        assert open_ids(now["events"]) == {each["id"] for each in now["stories"] if each["state"] != "ended"}
        for subject in (COMET, FIRE):
            old, new = story_about(before["stories"], subject), story_about(now["stories"], subject)
            assert holds(new, {name: old[name] for name in ("id", "started_at", "post_count", "state")})
        small = api.get(f"/v1/stories/{story_about(before['stories'], SMALL)['id']}", stream=stream)
        assert (small["state"], small["timeline"][-1]["type"]) == ("ended", "ended")
        assert story_about(now["stories"], SMALL)["id"] == small["id"]


@each_release
@pytest.mark.parametrize("flags", [[], ["--unversioned"]])
def test_a_data_folder_goes_on_under_other_rules(release, flags, tmp_path):
    expected = restore_embedded(release, tmp_path)
    arguments = "serve", "--data-dir", tmp_path / "data", *flags
    with HubbubProcess(*arguments, env=STILL, program=OTHER_RULES) as server:
        assert_goes_on(server.ready(), expected)
        assert "keep their published ids" in server.output
        events = server.events()
        server.kill()
        assert_goes_on(server.start().ready(), expected)
        assert server.events() == events


@each_release
def test_a_cluster_goes_on_under_other_rules(release, broker, redis_server):
    with Cluster(broker, redis_server, **STILL) as cluster:
        expected, waiting = restore_cluster(release, cluster)
        cluster.program = OTHER_RULES
        assert cluster.start().api.settled()["posts"] == expected["default"]["status"]["posts"] + waiting
        assert_goes_on(cluster.api, expected)
        flood = story_about(cluster.api.get("/v1/stories", state="all")["stories"], FLOOD)
        assert flood["id"] == story_about(expected["default"]["stories"], FLOOD)["id"]


@each_release
def test_the_released_client_reads_this_server(release, tmp_path):
    expected = restore_embedded(release, tmp_path)
    with HubbubProcess("serve", "--data-dir", tmp_path / "data", env=STILL, program=OTHER_RULES) as server:
        assert_goes_on(server.ready(), expected)
        command = [sys.executable, "-c", OLD_CLIENT, server.url]
        variables = environment({"PYTHONPATH": str(release / "client.zip")})
        source, ids, types = json.loads(subprocess.check_output(command, env=variables, timeout=120))
        assert "client.zip" in source
        assert ids == [story["id"] for story in server.get("/v1/stories", state="all")["stories"]]
        assert types == [event["type"] for event in server.events()]
