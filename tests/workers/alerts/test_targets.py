"""The address guard, and what chats and mail are sent. Only receivers on loopback are ever connected to."""

import asyncio
import json
import re

import pytest
import requests
from apprise.plugins import N_MGR

from hubbub_schemas.alerts import DeliverySettings, NotifySettings
from hubbub_schemas.errors import InputError
from hubbub_workers.alerts import connections
from hubbub_workers.alerts.connections import Attempt, is_public, run_attempt
from hubbub_workers.alerts.targets import NOT_PUBLIC, check_target, masked
from hubbub_workers.archive.database import sqlite_engine
from tests.support.receivers import mail_server

pytestmark = pytest.mark.anyio
PUBLIC = "93.184.216.34"
MARKUP = (
    "@everyone <!channel> <@U123> the *bridge* is _closed_ [here](http://x.example) `now` <b>&amp;lt;"
    " =?utf-8?q?a?=\r\nBcc: other@example.org"
)


@pytest.fixture
def engine(tmp_path):
    return sqlite_engine(tmp_path)


def test_only_public_addresses_are_public():
    private = """127.0.0.1 10.1.2.3 172.16.0.1 192.168.1.1 169.254.1.1 100.64.0.1 0.0.0.0 224.0.0.1 240.0.0.1
        ::1 :: fe80::1%eth0 fc00::1 fec0::1 ff0e::1 ::ffff:10.0.0.1 64:ff9b::a00:1 2002:a00:1::
        ::10.0.0.1 name"""
    assert [address for address in private.split() if is_public(address)] == []
    assert all(map(is_public, [PUBLIC, "2606:2800:220:1::1", f"::ffff:{PUBLIC}", f"64:ff9b::{PUBLIC}"]))


@pytest.mark.parametrize(
    "url",
    [
        "https://{}/hook",
        "json://{}/hook",
        "ntfys://{}/topic?mode=private",
        "mmost://{}/token",
        "mailto://ana:word@example.org?smtp={}",
    ],
)
def test_a_target_must_resolve_to_public_addresses_only(resolver, url):
    resolver |= {"outer.example": [PUBLIC], "inner.example": [PUBLIC, "127.0.0.1"]}
    check_target(url.format("outer.example"))
    with pytest.raises(InputError, match="--allow-private-targets"):
        check_target(url.format("inner.example"))
    check_target(url.format("inner.example"), allow_private=True)


@pytest.mark.parametrize(
    ("url", "reason"),
    [
        *((f"{scheme}://", "server itself") for scheme in ("syslog", "dbus", "gnome", "windows", "macosx")),
        ("slack://T1/B2/s3cret?template=message.json", "read a file"),
        ("slack://T1/B2/s3cret?TEMPL%41TE=message.json", "read a file"),
        ("fcm://project/device?keyfile=s3cret.json", "read a file"),
        ("mailto://ana:s3cret@example.org?pgppub=key.asc", "read a file"),
        ("file://s3cret", "Apprise cannot use"),
        ("discord://s3cret", "Apprise cannot use"),
        ("s3cret", "write a URL"),
        ("http://[s3cret", "not a valid web address"),
        ("http://127.0.0.1:s3cret/", "not a valid web address"),
        ("http://127.0.0.1/s3cret\nHost: other", "write a URL"),
    ],
)
def test_unusable_and_local_targets_are_refused_without_being_quoted(url, reason, caplog):
    with pytest.raises(InputError, match=reason) as refusal:
        check_target(url, allow_private=True)
    assert "s3cret" not in str(refusal.value) + caplog.text


def test_a_masked_target_has_no_secret():
    assert re.fullmatch(r"https://example.org/…\w{4}", masked("https://ana:word@example.org/key?key=1"))
    assert re.fullmatch(r"tgram://…\w{4}", masked("tgram://123:token/chat"))


async def test_a_name_that_turns_private_is_refused_when_sending(hub, receiver, resolver):
    hub.sender.settings = DeliverySettings()
    with mail_server() as mail:
        urls = [f"{scheme}://moving.example:{receiver.server_port}/" for scheme in ("http", "json")]
        urls.append(f"mailto://moving.example:{mail.port}?from=a@example.org&to=b@example.org")
        resolver["moving.example"] = [PUBLIC]
        await hub.watches.checked_targets(urls)
        resolver["moving.example"] = ["127.0.0.1"]
        watch = await hub.watch(*urls)
        trial = await hub.watches.try_out(hub.stream, watch.id)
        assert [each.error for each in trial.deliveries] == [NOT_PUBLIC] * 3
        assert not receiver.received
        assert not mail.received

        await hub.watches.follow_settings(hub.stream, NotifySettings(notify=urls))
        trial = await hub.watches.try_out(hub.stream, "notify")
        assert [each.state for each in trial.deliveries] == ["delivered"] * 3


async def test_the_servers_own_logins_go_to_no_target(hub, receiver, tmp_path, monkeypatch):
    (netrc := tmp_path / "netrc").write_text("default login operator password s3cret")
    monkeypatch.setenv("NETRC", str(netrc))
    watch = await hub.watch(receiver.url, receiver.url.replace("http", "json"))
    await hub.watches.try_out(hub.stream, watch.id)
    await asyncio.to_thread(requests.post, receiver.url, json={})
    assert ["Authorization" in each.headers for each in receiver.received["/"]] == [False, False, True]


async def test_only_the_start_of_a_long_answer_is_read(receiver, monkeypatch):
    monkeypatch.setattr(connections, "MAX_ANSWER_BYTES", 1)
    attempt = Attempt(public_only=False)
    assert await run_attempt(attempt, lambda: requests.post(receiver.url, json={}).text == "o", 30)


@pytest.mark.parametrize(
    ("scheme", "attribute", "url"),
    [
        ("slack", "webhook_url", "slack://T1/B2/C3"),
        ("slack", "webhook_url", "https://hooks.slack.com/services/T1/B2/C3"),
        ("discord", "notify_url", f"discord://{'1' * 18}/{'t' * 64}"),
        ("tgram", "notify_url", "tgram://123456789:abcdefg_hijklmnop/42"),
    ],
)
async def test_users_text_stays_text_in_chats(hub, receiver, monkeypatch, scheme, attribute, url):
    monkeypatch.setattr(N_MGR[scheme], attribute, f"{receiver.url}/chat")
    await hub.watch(url, name="<!here> @here")
    await hub.add("1", MARKUP, headline=MARKUP, title_post_id=None)
    await hub.rank("1")
    await hub.deliver()
    ((request,),) = receiver.received.values()
    text = json.dumps(request.json, ensure_ascii=False)
    assert "30 posts by 28 authors; 120 an hour now, against a usual 4" in text
    assert re.search(r"https://desk.example/\?stream=news&(amp;)?story=1", text)
    assert "bridge" in text
    assert not re.search(r"@everyone|@here|<[!@]|\*bridge|_closed|\]\(|`|<b>&", text)


async def test_mail_gets_no_header_from_a_post(hub):
    with mail_server() as mail:
        server = f"mailto://127.0.0.1:{mail.port}?from=desk@example.org"
        await hub.watch(f"{server}&to=ana@example.org", f"{server}&to=nobody@example.org")
        await hub.add("1", MARKUP, headline=MARKUP, title_post_id=None)
        await hub.rank("1")
        await hub.deliver()
    ((recipients, message),) = mail.received
    assert recipients == ["ana@example.org"]
    assert "Bcc" not in message
    assert "bridge" in message["Subject"]
    assert message.get_content_type() == "text/plain"
    assert "https://desk.example/?stream=news&story=1" in message.get_content()
    (alert,) = await hub.alerts()
    assert {(each.state, each.error) for each in alert.deliveries} == {
        ("delivered", None),
        ("failed", "the mail server refused the recipients with 550"),
    }
