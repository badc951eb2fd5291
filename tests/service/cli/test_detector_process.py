import os
import signal
import subprocess
import sys
from pathlib import Path

from tests.support.cluster import metric
from tests.support.posts import FLOOD, STRIKE, burst
from tests.support.processes import eventually

SPAWNING = [sys.executable, str(Path(__file__).with_name("spawning.py"))]


def living_processes():
    """Each one's parent, by id."""
    rows = map(str.split, subprocess.check_output(["ps", "-Ao", "pid=,ppid=,stat="], text=True).splitlines())
    return {int(pid): int(parent) for pid, parent, state in rows if not state.startswith("Z")}


def children(server):
    found = {pid for pid, parent in living_processes().items() if parent == server.process.pid}
    assert found
    return found


def test_whichever_process_is_killed_the_other_ends_and_nothing_is_lost(serve):
    with serve().ready() as server:
        server.send(burst(FLOOD))
        orphans = children(server)
        server.kill()
        eventually(lambda: orphans.isdisjoint(living_processes()))
        server.start().ready().send(burst(STRIKE))
        for child in children(server):
            os.kill(child, signal.SIGKILL)
        assert server.process.wait(60) == 1
        assert "The detector's process ended with status -9" in server.output
        assert "Traceback" not in server.output
        assert server.start().ready().settled()["posts"] == 60


def test_a_spawned_detector_has_metrics_and_leaves_signals_to_its_parent(serve):
    with serve(program=SPAWNING).ready() as server:
        started = children(server)
        for child in started:
            os.kill(child, signal.SIGINT)
            os.kill(child, signal.SIGTERM)
        server.send(burst(FLOOD))
        assert server.settled()["posts"] == 30
        assert metric(server, "hubbub_posts_accepted_total") == 30
        assert metric(server, "hubbub_posts_applied_total") == 30
        assert server.http.get("/metrics").text.count("\nhubbub_partitions_owned ") == 1
        assert server.stop() == 0
        eventually(lambda: started.isdisjoint(living_processes()))
        assert "Traceback" not in server.output
