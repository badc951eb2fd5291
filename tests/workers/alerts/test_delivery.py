"""Deliveries, against receivers on loopback."""

import pytest
from standardwebhooks.webhooks import Webhook

from hubbub_schemas.alerts import WatchChange
from hubbub_workers.alerts import notifier, outbox, sending
from tests.support.processes import free_port
from tests.support.receivers import HANG

pytestmark = pytest.mark.anyio


async def deliveries(hub):
    return [each for alert in await hub.alerts() for each in alert.deliveries]


async def test_attempts_back_off_and_are_signed_under_one_id(hub, receiver):
    watch = await hub.watch(receiver.url)
    receiver.answers["/"] = [(500, {}), (503, {})]
    await hub.rank("1")
    attempts = []
    for seconds in (0, 0.5, 0.5, 4, 1, 100):
        await hub.deliver(after=seconds)
        attempts.append(len(receiver.received["/"]))
    assert attempts == [1, 1, 2, 2, 3, 3]
    (alert,) = await hub.alerts()
    assert (alert.state, alert.deliveries[0].attempts, alert.deliveries[0].error) == ("delivered", 3, None)
    for request in receiver.received["/"]:
        sent = Webhook(watch.secret).verify(request.body, request.headers)
        assert request.headers["webhook-id"] == alert.id
        assert (sent["type"], sent["data"]["watch"]["id"]) == ("story.alert", watch.id)
        assert sent["data"]["url"] == "https://desk.example/?stream=news&story=1"
        assert watch.secret.encode() not in request.body


@pytest.mark.parametrize("scheme", ["http", "json"])
async def test_retry_after_holds_back_everything_for_that_target(hub, receiver, scheme):
    await hub.watch(receiver.url.replace("http", scheme))
    receiver.answers["/"] = [(429, {"Retry-After": "120"})]
    await hub.rank("1", "2")
    await hub.deliver()
    await hub.deliver(after=119)
    assert len(receiver.received["/"]) == 1
    assert {each.error for each in await deliveries(hub)} == {"it answered HTTP 429", None}
    await hub.deliver(after=1)
    assert [each.state for each in await deliveries(hub)] == ["delivered"] * 2


async def test_it_ends_as_failed_with_the_cause_and_no_secret(hub, receiver, caplog):
    caplog.set_level("DEBUG", "hubbub_workers")
    receiver.answers["/s3cret"] = [(404, {})]
    receiver.answers["/moved"] = [(307, {"Location": f"{receiver.url}/elsewhere"})] * 2
    moved = [f"{scheme}://127.0.0.1:{receiver.server_port}/moved" for scheme in ("http", "json")]
    await hub.watch(f"{receiver.url}/s3cret", *moved, f"json://ana:s3cret@127.0.0.1:{free_port()}/s3cret")
    await hub.rank("1")
    for seconds in (0, *notifier.RETRY_SECONDS):
        await hub.deliver(after=seconds)
    assert sorted((each.state, each.attempts, each.error[:26]) for each in await deliveries(hub)) == [
        ("failed", 1, "it answered HTTP 307; redi"),
        ("failed", 1, "it answered HTTP 307; redi"),
        ("failed", 1, "it answered HTTP 404; chec"),
        ("failed", 11, "the connection was refused"),
    ]
    assert "/elsewhere" not in receiver.received
    assert "has failed" in caplog.text
    assert "s3cret" not in caplog.text + repr(await hub.alerts()) + repr(await hub.watches.of(hub.stream))


async def test_a_slow_target_holds_up_no_other_and_a_lost_attempt_is_made_again(hub, receiver):
    await hub.watch(f"{receiver.url}/slow", f"{receiver.url}/quick")
    receiver.answers["/slow"] = [HANG]
    await hub.rank("1", "2", "3")
    async with hub.notifying(), hub.notifying():
        await hub.until(lambda: len(receiver.received["/quick"]) == 3 and receiver.received["/slow"])
    assert len(receiver.received["/slow"]) == 1
    await hub.deliver(after=outbox.LEASE / 1000)
    ids = [request.headers["webhook-id"] for request in receiver.received["/slow"]]
    assert (len(ids), set(ids)) == (4, {alert.id for alert in await hub.alerts()})


async def test_a_target_that_never_answers_is_given_up_on(hub, receiver, monkeypatch):
    monkeypatch.setattr(sending, "ATTEMPT_SECONDS", 0.1)
    receiver.answers["/"] = [HANG]
    watch = await hub.watch(receiver.url)
    (delivery,) = (await hub.watches.try_out(hub.stream, watch.id)).deliveries
    assert delivery.state == "failed"
    assert "did not answer" in delivery.error


async def test_withdrawn_and_sensitive_posts_are_in_no_message(hub, receiver):
    await hub.watch(receiver.url, f"json://127.0.0.1:{receiver.server_port}/")
    await hub.add("1", "The withdrawn claim about the bridge", "The bridge is closed today")
    await hub.add("2", "The graphic scene at the docks", "The docks are closed today", sensitive=[0])
    await hub.rank("1", "2")
    await hub.store.delete_post(hub.stream, "1-0")
    await hub.deliver()
    bodies = b"".join(request.body for request in receiver.received["/"])
    assert bodies.count(b"closed today") == 4
    assert b"withdrawn" not in bodies
    assert b"graphic" not in bodies


@pytest.mark.parametrize("gone", ["withdrawn", "hidden"])
async def test_an_alert_is_dropped_once_its_story_or_target_is_gone(hub, receiver, gone):
    watch = await hub.watch(f"{receiver.url}/old")
    receiver.answers["/old"] = [(500, {})]
    await hub.rank("1")
    await hub.deliver()
    await hub.watches.change(hub.stream, watch.id, WatchChange(to=[f"{receiver.url}/new"]))
    await hub.rank("2")
    await (hub.hide("2") if gone == "hidden" else hub.add("2", post_count=0))
    await hub.deliver(after=5)
    assert sorted((each.state, each.error) for each in await deliveries(hub)) == [
        ("dropped", "its stories were withdrawn or hidden"),
        ("dropped", "the watch no longer has this target"),
    ]
    assert list(receiver.received) == ["/old"]


async def test_old_alerts_are_pruned_and_their_stories_stay_known(hub, receiver):
    await hub.watch(receiver.url)
    await hub.rank("1")
    await hub.deliver()
    hub.now += 31 * 86_400
    await hub.database.write(lambda db: outbox.prune(db, round(hub.now * 1000)))
    await hub.rank("1")
    assert await hub.alerts() == []
