import json

from hubbub_service.cli import main
from tests.support.posts import FLOOD, burst
from tests.support.processes import free_port


def test_threshold_reads_previews_and_sets(server, stream, capsys):
    server.send(burst(FLOOD), stream=stream)
    server.settled(stream=stream)

    def threshold(*arguments, status=0):
        assert main(["threshold", *arguments, "--url", server.url, "--stream", stream]) == status
        return "".join(capsys.readouterr())

    usual = json.loads(threshold("--json"))["value"]
    assert "would fade" in threshold("0.99", "--preview")
    assert f"Threshold {usual}," in threshold()
    assert "Threshold 0.99, with 0 dense subgraphs" in threshold("0.99")
    assert "between 5 and 50" in threshold("--auto", "5", "50")
    assert "greater than 0" in threshold("0", status=1)


def test_a_missing_server_is_a_sentence(capsys):
    assert main(["threshold", "--url", f"127.0.0.1:{free_port()}"]) == 1
    assert "No server answers" in capsys.readouterr().err
