"""Bluesky's JSON: Jetstream frames of both versions, and the posts that its API returns."""

import re
from typing import NamedTuple

from hubbub.formats.values import Record, clipped, dig, first_text, language, records_at, tag_list

POST_COLLECTION = "app.bsky.feed.post"
_POST_URI = re.compile(r"at://([\w:.%-]{1,256})/app\.bsky\.feed\.post/([\w:.~-]{1,200})")


class Commit(NamedTuple):
    """A change to one post. `time` is the server's, since `createdAt` is whatever the client claims."""

    uri: str
    author: str
    time: object
    is_deletion: bool
    record: object


def post_commit(frame: Record) -> Commit | None:
    """None for a frame about anything but a post."""
    if "payload" in frame:
        event = commit = frame["payload"]
        time = dig(event, "time")
    else:
        event, commit, time = frame, frame.get("commit"), frame.get("time_us")
    if dig(commit, "collection") != POST_COLLECTION:
        return None
    author, key = first_text(dig(event, "did")), first_text(dig(commit, "rkey"))
    uri = f"at://{author}/{POST_COLLECTION}/{key}" if author and key else ""
    return Commit(uri, author or "", time, dig(commit, "operation") == "delete", dig(commit, "record"))


def commit_fields(commit: Commit) -> Record:
    record = commit.record
    text, languages, plain_tags = dig(record, "text"), dig(record, "langs"), dig(record, "tags")
    marked = (feature for facet in records_at(record, "facets") for feature in records_at(facet, "features"))
    tags = [feature.get("tag") for feature in marked] + (plain_tags if isinstance(plain_tags, list) else [])
    address = _POST_URI.fullmatch(commit.uri)
    return {
        "id": commit.uri,
        "time": commit.time or dig(record, "createdAt"),
        "text": clipped(text) if isinstance(text, str) else None,
        "author": commit.author or None,
        "lang": language(languages[0]) if languages and isinstance(languages, list) else None,
        "reply_to": first_text(dig(record, "reply", "parent", "uri")),
        "tags": tag_list(tags),
        "url": address and f"https://bsky.app/profile/{address[1]}/post/{address[2]}",
    }


def view_fields(view: Record) -> Record:
    author = first_text(dig(view, "author", "did"), dig(view, "author", "handle"))
    uri = first_text(view.get("uri"))
    return commit_fields(Commit(uri or "", author or "", view.get("indexedAt"), False, view.get("record")))
