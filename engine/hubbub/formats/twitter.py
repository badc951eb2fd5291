"""Twitter's and X's JSON: API v1.1 and the account archive, API v2 and twarc, and snscrape."""

import re
from collections.abc import Iterable, Iterator

from hubbub.formats.post_parts import author_name, exact_time, link, link_list, media_list, single_line
from hubbub.formats.values import (
    Record,
    clipped,
    dig,
    first_text,
    identifier,
    language,
    records_at,
    tag_list,
    unescaped,
)
from hubbub_schemas.posts import MAX_OTHER_IDS

# A quoted tweet and an attached picture are among a tweet's links, but are not pages that it shares.
_OWN_ADDRESS = re.compile(
    r"https?://(?:(?:\w+\.)?(?:twitter|x)\.com/(?:\w+/)+status(?:es)?|pic\.(?:twitter|x)\.com)/"
)
_ACCOUNT_WITHDRAWALS = ("user_delete", "user_suspend", "user_protect")


def v1_fields(tweet: Record) -> Record:
    original = _record(tweet.get("retweeted_status"))
    source = original or tweet
    body, quoted = _v1_body(source), _record(source.get("quoted_status")) or {}
    pictures = records_at(body, "extended_entities", "media") or records_at(body, "entities", "media")
    return _fields(
        tweet_id=_v1_id(tweet, "id"),
        versions=_versions(tweet),
        time=tweet.get("timestamp_ms") or tweet.get("created_at"),
        text=_v1_text(source),
        quoted_text=_v1_text(quoted),
    ) | {
        **_author(
            dig(tweet, "user", "screen_name"), dig(tweet, "user", "name"), _v1_id(tweet.get("user"), "id")
        ),
        "lang": language(tweet.get("lang")),
        "repost_of": _first_id(original),
        "reply_to": _v1_id(tweet, "in_reply_to_status_id"),
        "quote_of": _first_id(quoted) or _v1_id(source, "quoted_status_id"),
        "tags": tag_list(tag.get("text") for tag in records_at(body, "entities", "hashtags")),
        "links": _links(
            link(
                first_text(dig(each, "unwound", "url"), each.get("expanded_url"), each.get("url")),
                dig(each, "unwound", "title"),
                dig(each, "unwound", "description"),
            )
            for each in records_at(body, "entities", "urls")
        ),
        "media": media_list(
            (
                each.get("media_url_https") or each.get("media_url"),
                each.get("ext_alt_text") or each.get("description"),
            )
            for each in pictures
        ),
        "sensitive": _is_sensitive(tweet, source, quoted),
    }


def v1_deleted_id(notice: object) -> str | None:
    return _v1_id(dig(notice, "status"), "id")


def withdrawn_author(event: Record) -> str | None:
    """The account that a compliance event of either version says is deleted, suspended or now private."""
    notice = next((event[key] for key in _ACCOUNT_WITHDRAWALS if key in event), None)
    return _v1_id(dig(notice, "user") or notice, "id")


def v2_tweets(response: Record) -> Iterator[object]:
    """The tweets of a stream line or page, each joined to what it names, as twarc's flatten does."""
    users = _by_key(records_at(response, "includes", "users"), "id")
    media = _by_key(records_at(response, "includes", "media"), "media_key")
    included = _by_key(
        records_at(response, "includes", "tweets") + records_at(response, "includes", "posts"), "id"
    )

    def joined(tweet: Record, depth: int) -> Record:
        whole = dict(tweet)
        if author := users.get(identifier(tweet.get("author_id"))):
            whole["author"] = author
        if media and isinstance(keys := dig(tweet, "attachments", "media_keys"), list):
            whole["attachments"] = {"media": [media.get(identifier(key)) for key in keys]}
        # Two levels reach the tweet that a retweeted tweet quotes. A tweet has at most three references.
        if depth < 2 and (references := _references(tweet)):
            whole["referenced_tweets"] = [
                joined(included.get(identifier(reference.get("id")), {}), depth + 1) | reference
                for reference in references[:3]
            ]
        return whole

    data = response["data"]
    for tweet in data if isinstance(data, list) else [data]:
        yield joined(tweet, 0) if isinstance(tweet, dict) else tweet


def v2_fields(tweet: Record) -> Record:
    original = _referenced(tweet, "retweeted") or _referenced(tweet, "reposted")
    source = original if original.get("text") else tweet
    body, quoted = _v2_body(source), _referenced(source, "quoted")
    handle = first_text(dig(tweet, "author", "username"), tweet.get("username"))
    return _fields(
        tweet_id=identifier(tweet.get("id")),
        versions=_versions(tweet),
        time=tweet.get("created_at"),
        text=first_text(body.get("text"), source.get("text")),
        quoted_text=first_text(_v2_body(quoted).get("text")),
    ) | {
        **_author(handle, dig(tweet, "author", "name"), identifier(tweet.get("author_id"))),
        "lang": language(tweet.get("lang")),
        "repost_of": _first_id(original),
        "reply_to": _first_id(_referenced(tweet, "replied_to")),
        "quote_of": _first_id(quoted),
        "tags": tag_list(tag.get("tag") for tag in records_at(body, "entities", "hashtags")),
        "links": _links(
            link(
                first_text(each.get("unwound_url"), each.get("expanded_url"), each.get("url")),
                each.get("title"),
                each.get("description"),
                first_text(*(image.get("url") for image in records_at(each, "images"))),
            )
            for each in records_at(body, "entities", "urls")
        ),
        "media": media_list(
            (each.get("url") or each.get("preview_image_url"), each.get("alt_text"))
            for each in records_at(source, "attachments", "media")
        ),
        "sensitive": _is_sensitive(tweet, source, quoted),
    }


def snscrape_fields(tweet: Record) -> Record:
    original = _record(tweet.get("retweetedTweet"))
    source = original or tweet
    tags, quoted = source.get("hashtags"), source.get("quotedTweet")
    older_links = source["outlinks"] if isinstance(source.get("outlinks"), list) else []
    handle = first_text(dig(tweet, "user", "username"), tweet.get("username"))
    return _fields(
        tweet_id=identifier(tweet.get("id")),
        versions=[],
        time=tweet.get("date"),
        text=first_text(source.get("rawContent"), source.get("content")),
        quoted_text=first_text(dig(quoted, "rawContent"), dig(quoted, "content")),
    ) | {
        **_author(handle, dig(tweet, "user", "displayname"), identifier(dig(tweet, "user", "id"))),
        "lang": language(tweet.get("lang")),
        "repost_of": identifier(dig(original, "id")),
        "reply_to": identifier(tweet.get("inReplyToTweetId")),
        "quote_of": identifier(dig(quoted, "id")),
        "tags": tag_list(tags) if isinstance(tags, list) else None,
        "links": _links(map(link, [each.get("url") for each in records_at(source, "links")] or older_links)),
        "media": media_list(
            (each.get("previewUrl") or each.get("thumbnailUrl"), each.get("altText"))
            for each in records_at(source, "media")
        ),
    }


def _fields(
    *, tweet_id: str | None, versions: list[str], time: object, text: str | None, quoted_text: str | None
) -> Record:
    # Only a tweet's id is this long; a shorter one belongs to some other system that uses the same names.
    is_tweet = tweet_id is not None and tweet_id.isdigit() and 9 <= len(tweet_id) <= 20
    first_id = versions[0] if versions else tweet_id
    return {
        "id": first_id,
        "other_ids": versions[1:][-MAX_OTHER_IDS:] or None,
        "time": time,
        "edited_at": exact_time(time) if first_id != tweet_id else None,
        "text": clipped(text and unescaped(text)),
        "quoted_text": single_line(quoted_text and unescaped(quoted_text)),
        "url": f"https://x.com/i/status/{tweet_id}" if is_tweet else None,
    }


def _author(handle: object, name: object, number: str | None) -> Record:
    handle = first_text(handle)
    return {
        "author": handle or number,
        "author_name": author_name(name),
        "author_number": handle and number,
    }


def _versions(tweet: object) -> list[str]:
    """The ids of a tweet's versions, the oldest first. Each edit gets a new one."""
    ids = (
        dig(tweet, "edit_history_tweet_ids")
        or dig(tweet, "edit_history_post_ids")
        or dig(tweet, "edit_history", "edit_tweet_ids")
    )
    versions = list(filter(None, map(identifier, ids))) if isinstance(ids, list) else []
    # A retweet may carry the history of its original.
    return versions if versions and _v1_id(tweet, "id") in versions else []


def _first_id(tweet: object) -> str | None:
    return next(iter(_versions(tweet)), None) or _v1_id(tweet, "id")


def _links(links: Iterable[Record]) -> list[Record] | None:
    return link_list(each for each in links if not _OWN_ADDRESS.match(each["url"] or ""))


def _is_sensitive(*tweets: Record) -> bool:
    return any(tweet.get("possibly_sensitive") is True for tweet in tweets)


def _record(value: object) -> Record | None:
    return value if isinstance(value, dict) else None


def _v1_id(record: object, key: str) -> str | None:
    return identifier(dig(record, key + "_str")) or identifier(dig(record, key))


def _v1_body(tweet: Record) -> Record:
    return _record(tweet.get("extended_tweet")) or tweet


def _v1_text(tweet: Record) -> str | None:
    body = _v1_body(tweet)
    return first_text(body.get("full_text"), body.get("text"), tweet.get("text"))


def _v2_body(tweet: Record) -> Record:
    return _record(tweet.get("note_tweet")) or _record(tweet.get("note_post")) or tweet


def _references(tweet: Record) -> list[Record]:
    return records_at(tweet, "referenced_tweets") or records_at(tweet, "referenced_posts")


def _referenced(tweet: Record, kind: str) -> Record:
    return next((reference for reference in _references(tweet) if reference.get("type") == kind), {})


def _by_key(records: list[Record], name: str) -> dict[str | None, Record]:
    return {key: record for record in records if (key := identifier(record.get(name)))}
