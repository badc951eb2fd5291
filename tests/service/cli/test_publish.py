import json
import subprocess

import pytest

from tests.support.posts import STRIKE, burst, three_stories
from tests.support.processes import HUBBUB, environment, free_port, run_hubbub


@pytest.fixture
def posts_file(tmp_path):
    path = tmp_path / "posts.jsonl"
    path.write_text("\n".join([*map(json.dumps, three_stories()), "{broken"]))
    return path


def test_publish_sends_a_file_in_parts_that_the_server_takes(serve, posts_file):
    token = {"HUBBUB_ADMIN_TOKEN": "secret"}
    with serve("--max-request-posts", 20, env=token).ready() as server:
        refused = run_hubbub("publish", posts_file, "--url", server.url)
        assert (refused.returncode, "HUBBUB_ADMIN_TOKEN" in refused.stderr) == (1, True)
        for _ in range(2):
            result = run_hubbub("publish", posts_file, "--url", server.url, "--rate", 500, env=token)
            assert result.returncode == 0
            assert "Sent 90 posts" in result.stderr
            assert "line 91" in result.stderr
        assert server.settled()["posts"] == 90
        assert len(server.get("/v1/stories")["stories"]) == 3


def test_publish_says_when_history_is_too_late_for_a_live_stream(server, stream, posts_file):
    server.send(burst(STRIKE, start=None, prefix="live"), stream=stream)
    server.settled(stream=stream)
    late, fresh = (
        run_hubbub("publish", posts_file, "--url", server.url, "--stream", name).stderr
        for name in (stream, f"{stream}-history")
    )
    assert "did not count" in late
    assert "did not count" not in fresh


def test_publish_waits_for_a_server_that_is_not_up_yet(serve, posts_file):
    port = free_port()
    command = [*HUBBUB, "publish", posts_file, "--url", f"127.0.0.1:{port}"]
    with subprocess.Popen(command, env=environment(), stderr=subprocess.PIPE, text=True) as publish:
        try:
            assert any("No server answers" in line for line in publish.stderr)
            with serve(port=port).ready() as server:
                assert publish.wait(90) == 0
                assert server.settled()["posts"] == 90
        finally:
            publish.kill()
