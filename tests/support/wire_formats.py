"""Invented posts in each network's own JSON."""

import json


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
