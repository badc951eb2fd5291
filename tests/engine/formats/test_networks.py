"""Cards, pictures, quotes, names, labels and edits, as each network writes them."""

import random

import pytest

from hubbub.formats import json_line, parse_payload
from hubbub.formats.languages import LanguageRouter
from hubbub_schemas.posts import MAX_DESCRIPTION_LENGTH, MAX_LINKS, Deletion, Link, Media, Post
from hubbub_schemas.sources import FileSettings
from tests.support.wire_formats import (
    bluesky_uri,
    jetstream_account,
    jetstream_repost,
    jetstream_v1,
    json_lines,
    mastodon_status,
    v1_tweet,
    v2_tweet,
)

URL, PICTURE = "https://post.example/flood?a=1&b=2", "https://pictures.example/1.jpg"
CARD = {"title": "Flood closes bridge", "description": "Water rose."}
ALT, QUOTED = "A bridge under water", "Roads & rails shut"
BLOB = {"$type": "blob", "ref": {"$link": "bafk1"}}
PERMALINK = {"expanded_url": "https://twitter.com/heron/status/5"}

V1 = v1_tweet(
    8,
    "oh…",
    user={"id_str": "77", "screen_name": "river_watch", "name": "River Watch"},
    extended_tweet={
        "full_text": "oh no",
        "entities": {
            "urls": [PERMALINK, {"expanded_url": "https://sho.rt/1", "unwound": {"url": URL, **CARD}}]
        },
        "extended_entities": {"media": [{"media_url_https": PICTURE, "ext_alt_text": ALT}]},
    },
    quoted_status=v1_tweet(5, "Roads &amp; rails shut"),
    possibly_sensitive=True,
)
V2_TWEET = v2_tweet(
    8,
    "oh no",
    entities={"urls": [PERMALINK, {"expanded_url": "https://sho.rt/1", "unwound_url": URL, **CARD}]},
    attachments={"media_keys": ["3_1"]},
    referenced_tweets=[{"type": "quoted", "id": "5"}],
    possibly_sensitive=True,
)
V2_INCLUDES = {
    "users": [{"id": "77", "username": "river_watch", "name": "River Watch"}],
    "media": [{"media_key": "3_1", "url": PICTURE, "alt_text": ALT}],
    "tweets": [v2_tweet(5, "Roads &amp; rails shut"), V2_TWEET],
}
STATUS = mastodon_status(
    8,
    '<p class="quote-inline">RE: <a href="https://birds.example/@a/5">5</a></p><p>oh no :blobcat:</p>',
    account={"acct": "river_watch", "display_name": "River Watch :ok:", "emojis": [{"shortcode": "ok"}]},
    emojis=[{"shortcode": "blobcat"}],
    card={"url": URL, **CARD},
    media_attachments=[{"preview_url": PICTURE, "description": ALT}],
    quote={
        "state": "accepted",
        "quoted_status": mastodon_status(5, "<p>Roads &amp; rails shut</p>", uri="5"),
    },
    sensitive=True,
)
EVERY_PART = {
    "v1": V1,
    "v1 retweet": v1_tweet(9, "RT", user=V1["user"], retweeted_status=V1),
    "v2": {"data": V2_TWEET, "includes": V2_INCLUDES},
    "v2 retweet": {
        "data": v2_tweet(9, "RT", referenced_tweets=[{"type": "retweeted", "id": "8"}]),
        "includes": V2_INCLUDES,
    },
    "mastodon": STATUS,
    "mastodon boost": mastodon_status(9, "", account=STATUS["account"], reblog=STATUS),
}
BLUESKY_QUOTE = jetstream_v1(
    1,
    "oh no",
    embed={
        "record": {"record": {"uri": bluesky_uri(5)}},
        "media": {"external": {"uri": URL, "thumb": BLOB, **CARD}},
    },
    facets=[{"features": [{"uri": "https://echo.example/"}, {"uri": URL}]}],
    labels={"values": [{"val": "graphic-media"}]},
)
BLUESKY_VIEW = {
    "uri": bluesky_uri(1),
    "author": {"did": "did:plc:otter", "handle": "otter.example", "labels": [{"val": "!no-unauthenticated"}]},
    "record": {"text": "oh no", "embed": {"record": {"uri": bluesky_uri(5)}}},
    "embed": {"record": {"uri": bluesky_uri(5), "value": {"text": QUOTED}}},
    "labels": [{"val": "porn"}],
}


def parse(value):
    [item] = parse_payload(json_lines(value))
    return item


@pytest.mark.parametrize("name", EVERY_PART)
def test_every_part_is_read(name):
    post = parse(EVERY_PART[name])
    assert (post.text, post.author, post.author_name) == ("oh no", "river_watch", "River Watch")
    assert (post.links, post.media) == ([Link(url=URL, **CARD)], [Media(url=PICTURE, alt=ALT)])
    assert (post.quote_of, post.quoted_text, post.sensitive) == ("5", QUOTED, True)
    assert post.author_number == (None if "mastodon" in name else "77")


def test_a_bluesky_quote_with_a_card():
    post = parse(BLUESKY_QUOTE)
    image = "https://cdn.bsky.app/img/feed_thumbnail/plain/did:plc:otter/bafk1@jpeg"
    assert post.links == [Link(url=URL, image=image, **CARD), Link(url="https://echo.example/")]
    assert (post.quote_of, post.sensitive, post.author_name) == (bluesky_uri(5), True, None)


@pytest.mark.parametrize("embed", [{"images": [{"image": BLOB, "alt": ALT}]}, {"video": BLOB, "alt": ALT}])
def test_blueskys_alt_text(embed):
    post = parse(jetstream_v1(1, "", embed=embed))
    assert [(each.alt, "bafk1" in each.url) for each in post.media] == [(ALT, True)]
    assert not post.sensitive


def test_blueskys_api_also_gives_names_quoted_text_and_moderators_labels():
    post = parse(BLUESKY_VIEW)
    assert (post.author_name, post.quoted_text) == ("otter.example", QUOTED)
    assert (post.sensitive, post.noindex) == (True, True)


@pytest.mark.parametrize("name", ["did:plc:otter", "77", " "])
def test_an_id_is_no_name(name):
    assert parse(v1_tweet(1, "a", user={"screen_name": "a", "name": name})).author_name is None


def test_parts_over_the_limits_are_cut_between_words():
    card = {"external": {"uri": URL, "title": "Varnholm " * 500, "description": "Varnholm " * 500}}
    facets = [{"features": [{"uri": f"{URL}{number}"}]} for number in range(20)]
    links = parse(jetstream_v1(1, "a", embed=card, facets=facets)).links
    assert len(links) == MAX_LINKS
    assert links[0].description.endswith(" Varnholm…")
    assert len(links[0].description) > MAX_DESCRIPTION_LENGTH - 10


@pytest.mark.parametrize(
    "tweet",
    [
        v1_tweet(3, "two hurt", edit_history={"edit_tweet_ids": ["1", "2", "3"]}),
        v2_tweet(3, "two hurt", edit_history_tweet_ids=["1", "2", "3"]),
    ],
)
def test_an_edited_tweet_has_its_first_id_and_names_the_others(tweet):
    post = parse(tweet)
    assert (post.id, post.other_ids, post.edited_at) == ("1", ["2", "3"], post.time)
    assert parse(v1_tweet(4, "RT", retweeted_status=tweet)).repost_of == "1"
    assert parse(v2_tweet(1, "ten hurt", edit_history_tweet_ids=["1", "2"])).edited_at is None


def test_mastodons_links_are_not_its_mentions_or_hashtags_and_other_colons_stay():
    content = (
        '<a href="https://birds.example/@a" class="u-url mention">@<span>a</span></a> at 10:30:15 '
        '<a class="mention hashtag" href="https://birds.example/tags/b">#b</a> '
        '<a href="https://post.example/flood?a=1&amp;b=2">link</a>'
    )
    post = parse(mastodon_status(1, content, emojis=[{"shortcode": "ok"}]))
    assert (post.text, post.links) == ("@a at 10:30:15 #b link", [Link(url=URL)])


@pytest.mark.parametrize("visibility", ["private", "direct"])
def test_a_status_that_is_not_public_is_never_read_boosted_or_quoted(visibility):
    hidden = mastodon_status(1, "secret", visibility=visibility)
    quote = mastodon_status(3, "look", quote={"state": "accepted", "quoted_status": hidden})
    items = parse_payload(json_lines(hidden, mastodon_status(2, "", reblog=hidden), quote))
    assert [item.text for item in items] == ["look"]
    assert "secret" not in str(items)


def test_noindex_and_content_warnings_follow_a_statuss_words():
    marked = mastodon_status(1, "one", account={"acct": "a", "noindex": True}, spoiler_text="injury")
    boost = parse(mastodon_status(2, "", reblog=marked))
    quote = parse(mastodon_status(3, "look", quote={"state": "accepted", "quoted_status": marked}))
    assert (parse(marked).noindex, boost.noindex, boost.sensitive) == (True, True, True)
    assert (quote.noindex, quote.quoted_text) == (False, None)


@pytest.mark.parametrize(
    ("event", "author"),
    [
        (jetstream_account("takendown"), "did:plc:otter"),
        ({"user_suspend": {"id": 77, "timestamp_ms": "1772442900000"}}, "77"),
        ({"data": {"user_protect": {"user": {"id": "77"}}}}, "77"),
    ],
)
def test_an_authors_withdrawal_is_read_sent_on_and_routed(event, author):
    withdrawal = parse(event)
    assert withdrawal == Deletion(id=author, scope="author")
    assert parse_payload(json_line(withdrawal)) == [withdrawal]
    routed = LanguageRouter(FileSettings(route_languages=["de"])).route([withdrawal])
    assert [(each.stream, each.scope) for each in routed] == [("de", "author"), ("default", "author")]


def test_a_saved_repost_has_the_words_of_an_original_in_the_same_input():
    _, repost = parse_payload(
        json_lines(jetstream_v1(1, "one"), jetstream_repost(2, 1), jetstream_repost(3, 9))
    )
    assert (repost.text, repost.repost_of) == ("one", bluesky_uri(1))


def test_a_name_alone_is_still_the_author():
    assert parse({"text": "a", "author_name": "Ada"}).author == "Ada"


def test_a_value_of_any_shape_in_any_place_raises_nothing():
    chance = random.Random(1)

    def damaged(value):
        if chance.random() < 0.04:
            return chance.choice([None, 1, "", "x" * 600, [], [[]], [{}], {}, {"a": []}, True])
        if isinstance(value, dict):
            return {key: damaged(each) for key, each in value.items()}
        return list(map(damaged, value)) if isinstance(value, list) else value

    samples = [*EVERY_PART.values(), BLUESKY_QUOTE, BLUESKY_VIEW]
    items = parse_payload(json_lines(*(damaged(each) for each in samples * 150)))
    assert sum(isinstance(item, Post) for item in items) > 600
