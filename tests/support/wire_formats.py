"""Invented posts in each network's own JSON."""

import json
from email.utils import formatdate
from html import escape


def v1_tweet(number, text, **fields):
    return {
        "created_at": "Mon Mar 02 09:15:00 +0000 2026",
        "id": float(number),
        "id_str": str(number),
        "text": text,
        "user": {"id_str": "77", "screen_name": "river_watch"},
        "lang": "en",
        "entities": {"hashtags": []},
        **fields,
    }


def v2_tweet(number, text, **fields):
    created = "2026-03-02T09:15:00.000Z"
    return {"id": str(number), "text": text, "author_id": "77", "created_at": created, "lang": "en", **fields}


def bluesky_uri(key):
    return f"at://did:plc:otter/app.bsky.feed.post/{key}"


def _commit(key, text, record):
    commit = {"operation": "delete", "collection": "app.bsky.feed.post", "rkey": str(key)}
    if text is not None:
        commit |= {"operation": "create", "record": {"$type": "app.bsky.feed.post", "text": text, **record}}
    return commit


def jetstream_v1(key, text, time_us=1_772_442_900_000_000, **record):
    """With no text, a deletion."""
    return {
        "did": "did:plc:otter",
        "time_us": time_us,
        "kind": "commit",
        "commit": _commit(key, text, record),
    }


def jetstream_v2(key, text, time="2026-03-02T09:15:00Z", **record):
    payload = {"$type": "network.bsky.jetstream.subscribeEvents#commit", "did": "did:plc:otter", "seq": 5}
    return {"$type": "message", "payload": {**payload, "time": time, **_commit(key, text, record)}}


def jetstream_repost(key, original, time_us=1_772_442_901_000_000):
    """With no original, the deletion of a repost."""
    commit = {"operation": "delete", "collection": "app.bsky.feed.repost", "rkey": str(key)}
    if original is not None:
        commit |= {"operation": "create", "record": {"subject": {"uri": bluesky_uri(original)}}}
    return {"did": "did:plc:heron", "time_us": time_us, "kind": "commit", "commit": commit}


def jetstream_account(status, time_us=1_772_442_901_000_000):
    account = {"did": "did:plc:otter", "active": status is None, "status": status}
    return {"did": "did:plc:otter", "time_us": time_us, "kind": "account", "account": account}


def rss_feed(*items, site="post.example"):
    """Each item is a guid, a title and epoch seconds."""
    written = "".join(
        f"<item><guid>urn:item:{guid}</guid><title>{escape(title)}</title><pubDate>{formatdate(time)}</pubDate></item>"
        for guid, title, time in items
    )
    return f'<rss version="2.0"><channel><link>https://{site}/</link>{written}</channel></rss>'.encode()


def opml_list(*addresses):
    outlines = "".join(f'<outline type="rss" xmlUrl="{escape(address)}"/>' for address in addresses)
    return f'<opml version="2.0"><body><outline text="News">{outlines}</outline></body></opml>'.encode()


def mastodon_status(number, content, **fields):
    return {
        "id": str(number),
        "uri": f"https://birds.example/statuses/9{number}",
        "created_at": "2026-03-02T09:15:00.000Z",
        "content": content,
        "account": {"acct": "heron@birds.example", "bot": False},
        "language": "en",
        "reblog": None,
        **fields,
    }


def json_lines(*values):
    return "".join(json.dumps(value, ensure_ascii=False) + "\n" for value in values).encode()
