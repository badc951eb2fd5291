import asyncio
import json
import time

import pytest

from hubbub_schemas.errors import InputError
from hubbub_schemas.sources import SourceSettings
from hubbub_workers.sources import open_source
from tests.support.networks import HANG, Reply, http_network, json_reply, listen, record_pauses, summary
from tests.support.wire_formats import v2_tweet

KEEP_ALIVE = b"\r\n"
A_RULE = ({"id": "1", "value": "flood"},)


def line(number, **fields):
    return json.dumps({"data": v2_tweet(number, f"post {number}", **fields)}).encode() + b"\r\n"


def play(*replies, count=None, rules=A_RULE, on_change=None, cursor=None, **settings):
    script = iter(replies)

    def answer(request):
        if request.method == "POST":
            return json_reply(on_change or {"meta": {}})
        return json_reply({"data": rules}) if request.path.endswith("/rules") else next(script, Reply([HANG]))

    async def scenario():
        async with http_network(answer) as network:
            source = open_source("x", SourceSettings(x_url=network.url, x_token="s3cret", **settings))
            pauses = record_pauses(source)
            items, last_cursor = await listen(source, count, cursor)
            return items, last_cursor, source.status, network.requests, pauses

    return asyncio.run(scenario())


def test_lines_are_read_through_keep_alives_tears_and_repeats():
    parts = [KEEP_ALIVE, line(1)[:30], line(1)[30:] + line(2)[:9], line(2)[9:], line(1), line(3)[:40]]
    items, _, _, requests, _ = play(Reply(parts), Reply([line(4), HANG]), count=3)
    assert summary(items) == ["post 1", "post 2", "post 4"]
    assert requests[1].headers["authorization"] == "Bearer s3cret"
    assert "note_tweet" in requests[1].query["tweet.fields"]


def test_names_are_bought_only_on_request_and_leave_the_author_a_number():
    users = [{"id": "77", "username": "river_watch", "name": "River Watch"}]
    named = json.dumps({"data": v2_tweet(1, "one"), "includes": {"users": users}}).encode() + b"\r\n"
    [post], _, _, requests, _ = play(Reply([named, HANG]), count=1, x_details=True)
    assert (post.author, post.author_name) == ("77", "River Watch")
    assert "author_id" in requests[1].query["expansions"]
    assert "author_id" not in play(Reply([line(1), HANG]), count=1)[3][1].query["expansions"]


def test_an_edit_is_no_repeat():
    edit = line(2, edit_history_tweet_ids=["1", "2"], created_at="2026-03-02T09:20:00Z")
    items, *_ = play(Reply([line(1), edit, edit, line(3), HANG]), count=3)
    assert [(post.id, post.text) for post in items] == [("1", "post 1"), ("1", "post 2"), ("3", "post 3")]


def test_only_hubbubs_own_rules_are_replaced():
    rules = [
        {"id": "1", "value": "someone else's"},
        {"id": "2", "value": "old", "tag": "hubbub"},
        {"id": "3", "value": "kept", "tag": "hubbub"},
    ]
    _, _, status, requests, _ = play(
        Reply([line(1), HANG]), count=1, rules=rules, x_rules='kept; "a, b" lang:en'
    )
    assert [request.body for request in requests if request.method == "POST"] == [
        {"delete": {"ids": ["2"]}},
        {"add": [{"value": '"a, b" lang:en', "tag": "hubbub"}]},
    ]
    assert "Rules in force: 3" in status.detail


def test_no_rules_and_bad_rules_are_explained():
    with pytest.raises(InputError, match="has no rules"):
        play(rules=[])
    refusal = {"errors": [{"value": "((", "title": "UnprocessableEntity", "details": ["Unbalanced"]}]}
    with pytest.raises(InputError, match=r"refused a rule \(\(\(: UnprocessableEntity: Unbalanced"):
        play(x_rules="((", on_change=refusal)


def test_the_cap_counts_filtered_posts_and_outlasts_a_restart():
    stream = Reply([line(1, lang="de") + b"".join(map(line, range(2, 9))), HANG])
    items, cursor, status, _, _ = play(stream, x_max_posts=3, languages=["en"])
    assert summary(items) == ["post 2", "post 3"]
    assert status.state == "finished"
    assert "--x-max-posts" in status.detail
    items, _, _, requests, _ = play(stream, x_max_posts=3, cursor=cursor)
    assert (items, requests) == ([], [])
    assert len(play(stream, x_max_posts=5, cursor=cursor)[0]) == 2
    last_month = json.dumps(json.loads(cursor) | {"month": 202001})
    assert len(play(stream, x_max_posts=3, cursor=last_month)[0]) == 3


def test_each_kind_of_trouble_has_the_back_off_that_x_asks_for():
    troubles = [Reply()] * 3 + [json_reply({}, 503)] * 8 + [json_reply({}, 429)] * 3
    *_, pauses = play(*troubles, Reply([line(1)]), Reply([line(2), HANG]), count=2)
    assert pauses == [0, 0.25, 0.5, 5, 10, 20, 40, 80, 160, 320, 320, 60, 120, 240, 0]


def test_a_rate_limits_reset_time_is_obeyed():
    limited = json_reply({}, 429, x_rate_limit_remaining="0", x_rate_limit_reset=int(time.time()) + 500)
    *_, pauses = play(limited, Reply([line(1), HANG]), count=1)
    assert pauses == [pytest.approx(500, abs=30)]


def test_a_stall_and_a_disconnect_notice_both_reconnect():
    notice = json.dumps({"errors": [{"title": "operational-disconnect", "disconnect_type": "Upstream"}]})
    replies = Reply([notice.encode() + b"\r\n", line(9), HANG]), Reply([HANG])
    items, *_ = play(*replies, *[Reply([line(1), HANG])] * 9, count=1, stall_timeout=0.5)
    assert summary(items) == ["post 1"]


@pytest.mark.parametrize(
    ("status", "title", "message"),
    [
        (401, "Unauthorized", "refused the token"),
        (403, "Client Forbidden", "does not let this token"),
        (402, "CreditsDepleted", "used up"),
        (429, "UsageCapExceeded", "used up"),
    ],
)
def test_faults_that_waiting_cannot_mend_are_named(status, title, message):
    with pytest.raises(InputError, match=message):
        play(json_reply({"title": title}, status))


def test_an_endless_line_is_dropped_at_the_limit():
    items, _, _, _, pauses = play(Reply([b"x" * 3 * 2**20, HANG]), Reply([line(1), HANG]), count=1)
    assert (summary(items), pauses) == (["post 1"], [5])
