"""From posts to webhooks, through a real server."""

import pytest
from standardwebhooks.webhooks import Webhook

from hubbub_service.client import Client, RefusedError
from tests.support.posts import COMET, FLOOD, STRIKE, burst, story_about
from tests.support.processes import eventually
from tests.support.receivers import HANG, Receiver

SECRET = "whsec_" + "a" * 32


def test_a_watch_alerts_once_for_a_new_story_even_across_a_crash(serve):
    with Receiver() as receiver:
        notify = ("--notify", f"{receiver.url}/operator", "--notify-secret", SECRET)
        with serve("--allow-private-targets", *notify) as server, Client(server.url) as client:
            server.ready().send(burst(FLOOD, start=None))
            (first,) = eventually(lambda: receiver.received["/operator"])
            assert story_about([Webhook(SECRET).verify(first.body, first.headers)["data"]["story"]], FLOOD)

            watch = client.create_watch(f"{receiver.url}/s3cret", q="Varnholm, Talmouth")
            receiver.answers["/s3cret"] = [HANG]
            server.send(burst(STRIKE, start=None) + burst(COMET, start=None))
            eventually(lambda: receiver.received["/s3cret"])
            server.kill()
            server.start().ready()
            eventually(lambda: {alert.state for alert in client.alerts()} == {"delivered"})

            (alert,) = client.alerts(watch=watch.id)
            assert [each.headers["webhook-id"] for each in receiver.received["/s3cret"]] == [alert.id] * 2
            last = receiver.received["/s3cret"][-1]
            assert story_about(
                [Webhook(watch.secret).verify(last.body, last.headers)["data"]["story"]], STRIKE
            )
            eventually(lambda: len(client.alerts(watch="notify")) == 3)
            assert len(client.preview_watch(q="Varnholm, Talmouth").alerts) == 2

            changed = client.change_watch(watch.id, name="Coast", digest="2h", to=watch.to)
            assert (changed.q, changed.digest, changed.to) == (watch.q, 7_200, watch.to)
            assert [each.state for each in client.test_watch(watch.id).deliveries] == ["delivered"]
            assert receiver.received["/s3cret"][-1].json["type"] == "watch.test"
            shown = server.http.get("/v1/watches").text + server.http.get("/v1/alerts").text + server.output
            assert "s3cret" not in shown
            assert "whsec" not in shown
            client.delete_watch(watch.id)
            assert [each.id for each in client.watches()] == ["notify"]
            with pytest.raises(RefusedError, match="no such watch"):
                client.test_watch(watch.id)


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ({"to": ["SERVER"]}, "to.0: its address is not public"),
        ({"to": []}, "to: "),
        ({"to": ["SERVER"], "top": 0}, "top: "),
        ({"to": ["SERVER"], "digest": "daily"}, "digest: write a duration"),
        ({"to": ["SERVER"], "query": "flood"}, "query: "),
    ],
)
def test_a_bad_watch_is_refused_and_makes_no_stream(server, stream, body, reason):
    body = body | {"to": [server.url for _ in body["to"]]}
    answer = server.http.post("/v1/watches", json=body, params={"stream": stream})
    assert (answer.status_code, answer.json()["message"][: len(reason)]) == (422, reason)
    assert stream not in server.get("/v1/streams")["streams"]
