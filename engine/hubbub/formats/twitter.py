"""Twitter's and X's JSON: API v1.1 and the account archive, API v2 and twarc, and snscrape."""

from collections.abc import Iterator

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


def v1_fields(tweet: Record) -> Record:
    original = _record(tweet.get("retweeted_status"))
    source = original or tweet
    body = _record(source.get("extended_tweet")) or source
    return _fields(
        tweet_id=_v1_id(tweet, "id"),
        time=tweet.get("timestamp_ms") or tweet.get("created_at"),
        text=first_text(body.get("full_text"), body.get("text"), source.get("text")),
        handle=dig(tweet, "user", "screen_name"),
        author_id=_v1_id(tweet.get("user"), "id"),
    ) | {
        "lang": language(tweet.get("lang")),
        "repost_of": _v1_id(original, "id"),
        "reply_to": _v1_id(tweet, "in_reply_to_status_id"),
        "tags": tag_list(tag.get("text") for tag in records_at(body, "entities", "hashtags")),
    }


def v1_deleted_id(notice: object) -> str | None:
    return _v1_id(dig(notice, "status"), "id")


def v2_tweets(response: Record) -> Iterator[object]:
    """The tweets of a stream line or page, each joined to its author and original as twarc's flatten does."""
    users = _by_id(records_at(response, "includes", "users"))
    included = _by_id(records_at(response, "includes", "tweets") + records_at(response, "includes", "posts"))
    data = response["data"]
    for tweet in data if isinstance(data, list) else [data]:
        if not isinstance(tweet, dict):
            yield tweet
            continue
        joined = dict(tweet)
        if author := users.get(identifier(tweet.get("author_id"))):
            joined["author"] = author
        if references := _references(tweet):
            joined["referenced_tweets"] = [
                included.get(identifier(reference.get("id")), {}) | reference for reference in references
            ]
        yield joined


def v2_fields(tweet: Record) -> Record:
    references = {str(first_text(reference.get("type"))): reference for reference in _references(tweet)}
    original = references.get("retweeted") or references.get("reposted")
    source = original if original and original.get("text") else tweet
    body = _record(source.get("note_tweet")) or _record(source.get("note_post")) or source
    # An edited tweet gets a new id. Its first id is used, so that it counts once.
    versions = tweet.get("edit_history_tweet_ids") or tweet.get("edit_history_post_ids")
    first_id = (
        identifier(versions[0]) if isinstance(versions, list) and tweet.get("id", "") in versions else None
    )
    return _fields(
        tweet_id=first_id or identifier(tweet.get("id")),
        time=tweet.get("created_at"),
        text=first_text(body.get("text"), source.get("text")),
        handle=first_text(dig(tweet, "author", "username"), tweet.get("username")),
        author_id=identifier(tweet.get("author_id")),
    ) | {
        "lang": language(tweet.get("lang")),
        "repost_of": identifier(dig(original, "id")),
        "reply_to": identifier(dig(references, "replied_to", "id")),
        "tags": tag_list(tag.get("tag") for tag in records_at(body, "entities", "hashtags")),
    }


def snscrape_fields(tweet: Record) -> Record:
    original = _record(tweet.get("retweetedTweet"))
    source = original or tweet
    tags = source.get("hashtags")
    return _fields(
        tweet_id=identifier(tweet.get("id")),
        time=tweet.get("date"),
        text=first_text(source.get("rawContent"), source.get("content")),
        handle=first_text(dig(tweet, "user", "username"), tweet.get("username")),
        author_id=None,
    ) | {
        "lang": language(tweet.get("lang")),
        "repost_of": identifier(dig(original, "id")),
        "reply_to": identifier(tweet.get("inReplyToTweetId")),
        "tags": tag_list(tags) if isinstance(tags, list) else None,
    }


def _fields(
    *, tweet_id: str | None, time: object, text: str | None, handle: object, author_id: str | None
) -> Record:
    name = first_text(handle)
    # Only a tweet's id is this long; a shorter one belongs to some other system that uses the same names.
    is_tweet = tweet_id is not None and tweet_id.isdigit() and 9 <= len(tweet_id) <= 20
    return {
        "id": tweet_id,
        "time": time,
        "text": clipped(text and unescaped(text)),
        "author": name or author_id,
        "url": f"https://x.com/i/status/{tweet_id}" if is_tweet else None,
    }


def _record(value: object) -> Record | None:
    return value if isinstance(value, dict) else None


def _v1_id(record: object, key: str) -> str | None:
    return identifier(dig(record, key + "_str")) or identifier(dig(record, key))


def _references(tweet: Record) -> list[Record]:
    return records_at(tweet, "referenced_tweets") or records_at(tweet, "referenced_posts")


def _by_id(records: list[Record]) -> dict[str | None, Record]:
    return {key: record for record in records if (key := identifier(record.get("id")))}
