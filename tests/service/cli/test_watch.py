import json
import subprocess

from hubbub_service.cli import main
from tests.support.posts import FLOOD, STRIKE, burst
from tests.support.processes import HUBBUB, environment, free_port


def test_a_missing_server_is_a_sentence(capsys):
    assert main(["watch", "--url", f"127.0.0.1:{free_port()}"]) == 1
    assert "No server answers" in capsys.readouterr().err


def test_watch_prints_the_feed_and_resumes_after_a_restart(serve):
    with serve("--idle-clock", "off").ready() as server:
        server.send(burst(FLOOD))
        first = server.events()
        command = [*HUBBUB, "watch", server.url, "--after", "0"]
        with subprocess.Popen(command, env=environment(), stdout=subprocess.PIPE) as watch:
            try:
                printed = [json.loads(watch.stdout.readline()) for _ in first]
                server.kill()
                server.start().ready().send(burst(STRIKE))
                events = server.events()
                printed += [json.loads(watch.stdout.readline()) for _ in events[len(first) :]]
            finally:
                watch.kill()
    assert len(events) > len(first)
    assert [(event["seq"], event["story"]["id"]) for event in printed] == [
        (event["seq"], event["story"]["id"]) for event in events
    ]
