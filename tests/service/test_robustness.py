"""A real server under generated requests, on a full disk, and with a client that never reads."""

import os
import resource
import socket
import subprocess
import sys

import pytest

from tests.support.cluster import metric
from tests.support.posts import FLOOD, burst, three_stories
from tests.support.processes import eventually, receive

# schemathesis misreads `prefixItems` in an answer with two media types, as that of /v1/graph has.
CHECKS = """
[checks]
enabled = false
not_a_server_error.enabled = true
status_code_conformance.enabled = true
content_type_conformance.enabled = true
response_schema_conformance.enabled = true

[[operations]]
include-path = "/v1/graph"
checks.response_schema_conformance.enabled = false
"""


def test_generated_requests_get_only_documented_answers(serve, tmp_path):
    """A longer run: FUZZ_EXAMPLES=300 FUZZ_SEED=2."""
    with serve("--idle-clock", "off", "--snapshot-deadline", "0.2s") as server:
        server.ready().send(three_stories())
        server.settled()
        (tmp_path / "schemathesis.toml").write_text(CHECKS)
        options = {
            "--phases": "examples,fuzzing",
            "--seed": os.environ.get("FUZZ_SEED", "1"),
            "--max-examples": os.environ.get("FUZZ_EXAMPLES", "8"),
            # This route sends a message to whatever address was made up for a watch.
            "--exclude-path": "/v1/watches/{id}/test",
            "--suppress-health-check": "all",
        }
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"]
        command += [f"{name}={value}" for name, value in options.items()]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert run.returncode == 0, run.stdout + run.stderr
        assert "Traceback" not in server.output


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux, to limit another process's files")
def test_a_full_disk_gives_503_and_damages_nothing(serve):
    with serve("--idle-clock", "off") as server:
        server.ready().send(three_stories())
        accepted, events = server.settled()["posts"], server.events()
        limits = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (2**20, limits[1]))
        for number in range(1_000):
            posts = burst(FLOOD, 100, prefix=f"more-{number}")
            if (answer := server.http.post("/v1/posts", json=posts)).status_code != 202:
                break
            accepted += len(posts)
        assert answer.status_code == 503
        assert "disk" in answer.json()["message"]
        assert "retry-after" in answer.headers
        assert server.get("/v1/stories")["stories"]

        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, limits)
        eventually(lambda: server.http.post("/v1/posts", json=posts).status_code == 202)
        assert server.settled()["posts"] == accepted + len(posts)
        server.kill()
        assert server.start().ready().settled()["posts"] == accepted + len(posts)
        assert server.events()[: len(events)] == events


def test_a_client_that_never_reads_is_closed_and_holds_up_nobody(serve):
    with serve("--idle-clock", "off") as server:
        # Long posts make long events, which soon fill the buffers on the way.
        server.ready().send([post | {"text": post["text"] + " ." * 4_900} for post in three_stories()])
        server.settled()
        stalled_socket = socket.create_connection(("127.0.0.1", server.port))
        stalled_socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        with server.feed(sock=stalled_socket, max_queue=1, close_timeout=0), server.feed() as reading:
            seq = receive(reading)["seq"]

            def flip_until_dropped():
                nonlocal seq
                for value in (50, 0.3):
                    server.http.put("/v1/threshold", json={"value": value})
                for expected in range(seq + 1, server.get("/v1/status")["seq"] + 1):
                    seq = receive(reading)["seq"]
                    assert seq == expected
                return metric(server, "hubbub_feed_clients_dropped_total")

            assert eventually(flip_until_dropped) == 1
