import json
import subprocess
import sys

from hubbub_service.cli import main, watch
from tests.support.posts import FLOOD, STRIKE, burst
from tests.support.processes import HUBBUB, environment, free_port
from tests.support.reports import FINAL, QUAKE, reports


def test_a_missing_server_is_a_sentence(capsys):
    assert main(["watch", "--url", f"127.0.0.1:{free_port()}"]) == 1
    assert "No server answers" in capsys.readouterr().err


def test_the_table_has_the_titles_that_pass_its_filters(server, stream, capsys, monkeypatch):
    quake = [post | {"author": f"{post['author']}\x1b]0;x"} for post in reports(QUAKE, 30)]
    server.send(sorted(quake + reports(FINAL, 30), key=lambda post: post["time"]), stream=stream)
    server.settled(stream=stream)
    (story,) = server.get("/v1/stories", stream=stream, q="varnholm")["stories"]

    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setattr(watch.time, "sleep", interrupt)
    monkeypatch.setenv("COLUMNS", "250")
    main(["watch", server.url, "--stream", stream, "--category", "disaster"])
    shown = capsys.readouterr().out
    assert story["title"] in shown
    assert "strong_reader_" in shown
    assert "Talmouth" not in shown
    assert "\x1b]" not in shown


def test_watch_prints_the_feed_and_resumes_after_a_restart(serve):
    with serve("--idle-clock", "off").ready() as server:
        server.send(burst(FLOOD))
        first = server.events()
        command = [*HUBBUB, "watch", server.url, "--after", "0"]
        with subprocess.Popen(command, env=environment(), stdout=subprocess.PIPE) as process:
            try:
                printed = [json.loads(process.stdout.readline()) for _ in first]
                server.kill()
                server.start().ready().send(burst(STRIKE))
                events = server.events()
                printed += [json.loads(process.stdout.readline()) for _ in events[len(first) :]]
            finally:
                process.kill()
    assert len(events) > len(first)
    assert [(event["seq"], event["story"]["id"]) for event in printed] == [
        (event["seq"], event["story"]["id"]) for event in events
    ]
