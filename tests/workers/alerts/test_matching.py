"""Which stories alert, and how they are gathered."""

import random

import pytest
from pydantic import SecretStr
from sqlalchemy import func, select

from hubbub_schemas.alerts import NotifySettings, WatchChange, WatchRule
from hubbub_schemas.errors import InputError
from hubbub_schemas.stories import Place
from hubbub_workers.alerts import watches
from hubbub_workers.alerts.grouping import HOUR, Grouping
from hubbub_workers.archive import tables

pytestmark = pytest.mark.anyio


async def test_a_story_alerts_once_when_it_reaches_the_first_places(hub):
    await hub.rank("1", "2", "3")
    await hub.watch(top=2)
    await hub.rank("2", "1", "3")
    assert await hub.alerted() == []
    for ids in ["314", "12", "", "3", "41"]:
        await hub.rank(*ids)
    assert await hub.alerted() == [("story", "3"), ("story", "4")]


async def test_places_are_counted_among_the_listed_stories_that_pass_the_filters(hub):
    rules = {"3": {"q": "floods -drill"}, "4": {"category": "sport"}, "5": {"place": "KE"}}
    made = {story: await hub.watch(top=1, **rule) for story, rule in rules.items()}
    await hub.add("0", "A minor flood in the cellar", listed=False)
    await hub.add("2", "A flood drill is held at the school")
    await hub.add("3", "A flood closes the Kestrel Bridge")
    await hub.add("4", category="sport")
    await hub.add("5", places=[Place(name="Nairobi", country="KE", latitude=-1.3, longitude=36.8)])
    await hub.add("6", "Another flood comes to the valley", category="sport")
    await hub.rank(*"0123456")
    for story, watch in made.items():
        assert await hub.alerted(watch) == [("story", story)]


async def test_a_merge_does_not_alert_again_however_long_its_chain(hub):
    await hub.watch(top=1)
    await hub.rank("1", "2", "3")
    await hub.merge("1", "2")
    await hub.merge("2", "3")
    for ids in ["3", "1", "2"]:
        await hub.rank(ids)
    assert await hub.alerted() == [("story", "3")]


async def test_an_id_that_starts_again_is_another_story(hub):
    await hub.watch()
    await hub.rank("1")
    hub.lose_state()
    await hub.rank("1")
    assert await hub.alerted() == [("story", "1"), ("story", "1-1")]


async def test_lists_from_before_a_watch_or_its_new_filters_do_not_alert(hub):
    watch = await hub.watch(top=1)
    await hub.rank("1", published_ago=5)
    await hub.rank("2", "3")
    await hub.watches.change(hub.stream, watch.id, WatchChange(top=5))
    await hub.rank("3", "2", "4")
    assert await hub.alerted() == [("story", "2"), ("story", "4")]


async def test_the_overflow_is_one_message_and_the_next_waits_an_hour(hub, receiver):
    await hub.watch(receiver.url)
    await hub.rank(*"123456")
    await hub.deliver(after=10)
    await hub.rank(*"78")
    await hub.deliver(after=3_000)
    sent = [each.json for each in receiver.received["/"]]
    sent.sort(key=lambda each: each["type"])
    assert [each["type"] for each in sent] == ["story.alert"] * 3 + ["story.digest"]
    assert (sent[-1]["data"]["reason"], sent[-1]["data"]["count"]) == ("overflow", 3)
    await hub.deliver(after=600)
    await hub.rank("9")
    assert (await hub.alerted())[:2] == [("overflow", "4", "5", "6"), ("overflow", "7", "8")]
    assert ("story", "9") in await hub.alerted()
    assert len(receiver.received["/"]) == 5


async def test_history_is_one_message(hub, receiver):
    await hub.watch(receiver.url, top=20)
    for first in range(0, 24, 8):
        await hub.rank(*map(str, range(first, first + 8)), behind=86_400)
        await hub.deliver(after=5)
    assert not receiver.received
    await hub.deliver(after=5)
    (data,) = [each.json["data"] for each in receiver.received["/"]]
    assert (data["reason"], data["count"], len(data["stories"])) == ("catch_up", 24, 10)


async def test_a_digest_is_sent_for_each_period_that_has_stories(hub, receiver):
    await hub.watch(receiver.url, digest="1h")
    counts = []
    for ids in ["1", "23", "", "", "4", ""]:
        await hub.rank(*ids)
        await hub.deliver(after=1_800)
        counts.append([each.json["data"]["count"] for each in receiver.received["/"]])
    assert counts == [[], [3], [3], [3], [3], [3, 1]]


@pytest.mark.parametrize("seed", range(20))
def test_no_hour_has_more_messages_than_the_cap_and_one(seed):
    chance, now, made = random.Random(seed), 10 * HOUR, {}
    grouping = Grouping(None, 0, 3, [])
    for _ in range(300):
        before, now = now, now + chance.choice([1, 20_000, 400_000])
        if chance.random() < 0.7:  # Otherwise the notifier was down.
            for alert in made.values():
                alert.started_at = alert.started_at or (max(alert.due, before) if alert.due <= now else None)
        alert = grouping.alert_for(now, is_late=chance.random() < 0.3)
        assert not alert.started_at
        made[alert.id] = alert
    starts = [alert.started_at for alert in made.values() if alert.started_at]
    assert max(sum(start <= other < start + HOUR for other in starts) for start in starts) == 4


async def test_a_preview_has_what_the_watch_did_send_in_the_last_day(hub):
    await hub.add("1", "A flood from two days ago goes on")
    await hub.take_list("1")
    watch = await hub.watch(q="flood", top=2)
    hub.now += 2 * 86_400
    for story, text in [
        ("2", "A flood closes the bridge"),
        ("3", "A strike begins"),
        ("4", "The flood rises"),
    ]:
        hub.now += 120
        await hub.add(story, text)
        await hub.take_list(story, "1")
    preview = await hub.watches.preview(hub.stream, WatchRule(q="flood", top=2))
    assert [(each.time, each.stories) for each in preview.alerts] == [
        (each.time, each.stories) for each in await hub.alerts(watch)
    ]
    assert [each.stories[0].id for each in preview.alerts] == ["4", "2"]
    digests = await hub.watches.preview(hub.stream, WatchRule(digest="7d"))
    assert [(each.reason, each.count) for each in digests.alerts] == [("digest", 3)]


async def test_the_watch_of_the_command_line_follows_the_settings(hub):
    async def start(*urls):
        await hub.watches.follow_settings(hub.stream, NotifySettings(notify=urls))
        return await hub.watches.of(hub.stream)

    (watch,) = await start("mailto://127.0.0.1?to=a@example.org", "b@example.org")
    assert len(watch.to) == 1
    await hub.watches.change(hub.stream, watch.id, WatchChange(top=3, to=watch.to))
    with pytest.raises(InputError, match="--notify"):
        await hub.watches.change(hub.stream, watch.id, WatchChange(to=["http://127.0.0.1/other"]))
    with pytest.raises(InputError, match="--notify"):
        await hub.watches.delete(hub.stream, watch.id)
    assert [(each.top, len(each.to)) for each in await start("http://127.0.0.1/a", "http://127.0.0.1/b")] == [
        (3, 2)
    ]
    assert await start() == []
    with pytest.raises(ValueError, match="whsec_"):
        NotifySettings(notify_secret=SecretStr("short"))


async def test_a_streams_watches_and_alerts_can_be_removed_whole(hub, receiver, monkeypatch):
    monkeypatch.setattr(watches, "MAX_WATCHES", 1)
    for hub.stream in ("news", "other"):
        hub.lose_state()
        await hub.watch(receiver.url)
        await hub.rank("1")
    with pytest.raises(InputError, match="at most 1 watches"):
        await hub.watch()
    await hub.deliver()
    await hub.database.write(lambda db: watches.delete_watches_of(db, "news"))
    for table in (tables.watches, tables.reached, tables.alerts, tables.deliveries):
        counting = select(func.count()).select_from(table)
        assert await hub.database.read(lambda db, counting=counting: db.value(counting)) == 1
    assert await hub.alerted() == [("story", "1")]
