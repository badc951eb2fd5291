"""A watch and a token, with each stage in a process of its own."""

import pytest
from standardwebhooks.webhooks import Webhook

from hubbub_service.client import Client
from tests.support.cluster import metric
from tests.support.posts import FLOOD, burst, story_about
from tests.support.processes import eventually
from tests.support.receivers import Receiver

ADMIN = "admin-secret"


@pytest.fixture(scope="module")
def cluster_variables(postgresql):
    return {
        "HUBBUB_ARCHIVE_URL": postgresql.new_database(),
        "HUBBUB_ALLOW_PRIVATE_TARGETS": "on",
        "HUBBUB_ADMIN_TOKEN": ADMIN,
    }


def test_an_alert_waits_for_a_notifier_and_is_then_delivered(cluster):
    api = cluster.api
    with Receiver() as receiver, cluster.process("archiver"), Client(api.url, token=ADMIN) as admin:
        editor, sender = (admin.create_token(role, role, "news").token for role in ("edit", "send"))
        api.http.headers["Authorization"] = f"Bearer {sender}"
        with Client(api.url, token=editor, stream="news") as client:
            watch = client.create_watch(receiver.url)
            api.send(burst(FLOOD, start=None), stream="news")
            (alert,) = eventually(client.alerts)
            assert alert.state == "pending"
            eventually(lambda: metric(api, "hubbub_alerts_lag_seconds"))
            with cluster.process("notifier") as notifier:
                eventually(lambda: client.alerts()[0].state == "delivered")
                assert metric(notifier.ready(), "hubbub_alert_attempts_total", outcome="delivered") == 1
        (request,) = receiver.received["/"]
    assert request.headers["webhook-id"] == alert.id
    assert story_about([Webhook(watch.secret).verify(request.body, request.headers)["data"]["story"]], FLOOD)
