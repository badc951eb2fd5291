import json
from datetime import UTC, datetime

import pytest

from hubbub.formats import json_line, parse_payload
from hubbub_schemas.posts import MAX_TEXT_LENGTH, Deletion, Post, Rejection
from tests.support.networks import summary
from tests.support.wire_formats import (
    bluesky_uri,
    jetstream_v1,
    jetstream_v2,
    json_lines,
    mastodon_status,
    v1_tweet,
    v2_tweet,
)

NINE_FIFTEEN = datetime(2026, 3, 2, 9, 15, tzinfo=UTC)


def parse(*values):
    return parse_payload(json_lines(*values))


@pytest.mark.parametrize(
    "body",
    [
        b'{"text": "a"}\n\n{"text": "b"}',
        b'[{"text": "a"}, {"text": "b"}]',
        b'[\n{"text": "a"},\n{"text": "b"}\n]',
        b'[{"text": "a"},\n{"text": "b"}]',
        b'[{"text": "a"}]\n[{"text": "b"}]',
        b'{\n  "text": "a"\n}\n{\n  "text": "b"\n}',
        b'{"text": "a"}{"text": "b"}',
        b'{"posts": [\n{"text": "a"},\n{"text": "b"}]}',
        b'{"statuses": [{"text": "a"}, {"Text": "b"}]}',
        b'\xef\xbb\xbf{"text": "a"}\r\n{"text": "b"}\r\n',
        '[{"text": "a"}, {"text": "b"}]'.encode("utf-16"),
    ],
)
def test_every_framing_gives_the_same_posts(body):
    assert parse_payload(body) == [Post(text="a"), Post(text="b")]


@pytest.mark.parametrize("as_array", [False, True])
@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        ('{"text": oops}', "not valid JSON"),
        ("7", "not a JSON object"),
        ('{"id": "1"}', "text: the post has none"),
        ('{"text": 5}', "text: must be a string"),
        ('{"text": "a", "time": "soon"}', "'soon' is not a date"),
        ('{"text": "a", "time": "03/04/2024"}', "either the day or the month"),
        ('{"text": "a", "time": "0001-01-01T00:00:00+05:00"}', "year"),
        ('{"text": "a", "stream": "../up"}', "stream:"),
        ('{"text": "a", "entities": "one"}', "entities:"),
        pytest.param(json.dumps({"text": "a" * (MAX_TEXT_LENGTH + 1)}), "at most 10000", id="long"),
        pytest.param('{"a":' * 5000 + "1" + "}" * 5000, "nested too deeply", id="deep"),
        ('{"delete": {}}', "delete.id"),
    ],
)
def test_a_bad_record_is_rejected_alone_with_its_index(bad, reason, as_array):
    records = ['{"text": "a"}', bad, '{"text": "b"}']
    items = parse_payload(("[" + ",".join(records) + "]" if as_array else "\n".join(records)).encode())
    assert summary(items) == ["a", "!", "b"]
    assert items[1].index == 1
    assert reason in items[1].reason


@pytest.mark.parametrize("first", ['{"text": "cut', '{"text":', "[1", "nonsense", "[[[[[[", '{"a": 1,'])
def test_a_broken_first_line_does_not_take_the_others_with_it(first):
    assert summary(parse_payload(f'{first}\n{{"text": "a"}}\n{{"text": "b"}}\n'.encode())) == ["!", "a", "b"]


def test_a_truncated_array_gives_what_it_holds():
    assert summary(parse_payload(b'[{"text": "a"}, {"text": "b')) == ["a", "!"]


def test_own_posts_are_left_as_they_are_and_read_back():
    fields = {
        "id": "a/b",
        "time": "2026-03-02T10:15:00+01:00",
        "text": " &amp; <b> ",
        "stream": "s",
        "bot": True,
    }
    (post,) = parse(fields | {"entities": ["Varnholm", {"name": "Ilka", "kind": "person"}]})
    assert (post.text, post.time) == (" &amp; <b> ", NINE_FIFTEEN)
    deletion = Deletion(id="a/b", stream="s")
    assert parse_payload(json_line(post) + json_line(deletion)) == [post, deletion]


def test_the_default_stream_is_for_posts_that_name_none():
    items = parse_payload(
        json_lines({"text": "a"}, {"text": "b", "stream": "own"}, {"delete": "1"}), stream="s"
    )
    assert [item.stream for item in items] == ["s", "own", "s"]


@pytest.mark.parametrize(
    ("given", "kept"),
    [("1.23E+17", ""), ("1,23E+17", ""), (1.23e17, ""), (None, ""), (12, "12"), (12.0, "12"), ("1e5", "1e5")],
)
def test_rounded_ids_are_left_for_the_caller_to_make_up(given, kept):
    assert parse({"id": given, "text": "a"})[0].id == kept


def test_half_an_emoji_and_nan_do_not_cost_the_post():
    assert summary(parse_payload(b'{"text": "cut \\ud83d"}\n{"text": "b", "likes": NaN}')) == [
        "cut \ufffd",
        "b",
    ]


def test_reading_stops_past_the_limit():
    assert len(parse_payload(b"{}\n" * 1000, limit=10)) == 11


def test_v1_takes_the_long_form_of_a_reposts_original_and_unescapes_once():
    long_form = {"full_text": "Tea &amp; &amp;lt; #Flood", "entities": {"hashtags": [{"text": "Flood"}]}}
    original = v1_tweet(1234567890123456789, "Tea…", extended_tweet=long_form)
    repost, reply, deletion = parse(
        v1_tweet(1234567890123456791, "RT @a: Tea…", retweeted_status=original),
        {"limit": {"track": 4}},
        v1_tweet(3, "yes", in_reply_to_status_id_str="2", lang="und"),
        {"delete": {"status": {"id": 3.0, "id_str": "3"}}},
    )
    assert (repost.id, repost.repost_of) == ("1234567890123456791", "1234567890123456789")
    assert (repost.text, repost.tags) == ("Tea & &lt; #Flood", ["Flood"])
    assert (repost.time, repost.author, repost.lang) == (NINE_FIFTEEN, "river_watch", "en")
    assert (reply.reply_to, reply.lang, deletion) == ("2", None, Deletion(id="3"))


@pytest.mark.parametrize("word", ["tweet", "post"])
def test_v2_joins_includes_under_either_spelling(word):
    note = {"text": "The whole &gt; story", "entities": {"hashtags": [{"tag": "Flood"}]}}
    page = {
        "data": [
            v2_tweet(2, "RT @a: The…", **{f"referenced_{word}s": [{"type": "retweeted", "id": "1"}]}),
            v2_tweet(4, "edited", **{f"edit_history_{word}_ids": ["3", "4"]}),
            {"id": "5", "text": "a &amp; b"},
        ],
        "includes": {
            f"{word}s": [v2_tweet(1, "The…", **{f"note_{word}": note})],
            "users": [{"id": "77", "username": "u"}],
        },
    }
    repost, edited, bare = parse(page, {"meta": {"result_count": 0}}, {"errors": [{"title": "notice"}]})
    assert (repost.text, repost.repost_of, repost.author, repost.tags) == (
        "The whole > story",
        "1",
        "u",
        ["Flood"],
    )
    assert (edited.id, bare.text) == ("3", "a & b")


def test_snscrape():
    tweet = {"id": 9, "date": "2026-03-02T09:15:00+00:00", "user": {"username": "u"}, "renderedContent": "x"}
    (post,) = parse(tweet | {"rawContent": "a &amp; #b", "hashtags": ["b"], "inReplyToTweetId": 8})
    assert post == Post(id="9", time=NINE_FIFTEEN, text="a & #b", author="u", tags=["b"], reply_to="8")


@pytest.mark.parametrize("frame", [jetstream_v1, jetstream_v2])
def test_jetstream_goes_by_the_servers_time(frame):
    record = {
        "createdAt": "2031-01-01T00:00:00Z",
        "langs": ["sv"],
        "reply": {"parent": {"uri": bluesky_uri(0)}},
        "facets": [{"features": [{"$type": "app.bsky.richtext.facet#tag", "tag": "åska"}]}],
    }
    post, deletion = parse(frame(1, "a &amp; #åska", **record), frame(1, None))
    assert (post.id, post.time, post.text) == (bluesky_uri(1), NINE_FIFTEEN, "a &amp; #åska")
    assert (post.lang, post.reply_to, post.tags) == ("sv", bluesky_uri(0), ["åska"])
    assert deletion == Deletion(id=post.id)


def test_mastodon_is_stripped_of_html_and_deleted_by_its_local_id():
    link = '<a href="https://birds.example/tags/flood">#<span>Flood</span></a>'
    original = mastodon_status(
        41, f"<p>One<br />two &lt;b&gt; &amp;amp;</p><p>{link}</p>", spoiler_text="Water"
    )
    (boost,) = parse({"event": "update", "payload": json.dumps(mastodon_status(42, "", reblog=original))})
    assert boost.text == "Water\n\nOne\ntwo <b> &amp;\n\n#Flood"
    assert (boost.author, boost.repost_of) == ("heron@birds.example", original["uri"])
    assert parse({"event": "delete", "payload": "42"}) == [Deletion(id="42")]
    assert boost.other_ids == ["42"]


def test_a_networks_overlong_post_is_clipped_not_lost():
    (post,) = parse({"data": v2_tweet(1, "short", note_tweet={"text": "a" * 25_000})})
    assert not isinstance(post, Rejection)
    assert len(post.text) == MAX_TEXT_LENGTH
