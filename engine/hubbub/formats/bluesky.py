"""Bluesky's JSON: Jetstream frames of both versions, and the posts that its API returns."""

import re
from collections import OrderedDict
from contextlib import suppress
from typing import NamedTuple, TypeVar

import orjson

from hubbub.formats.post_parts import author_name, exact_time, link, link_list, media_list, single_line
from hubbub.formats.values import Record, clipped, dig, first_text, language, records_at, tag_list
from hubbub_schemas.posts import MAX_ID_LENGTH

Value = TypeVar("Value")

POST_COLLECTION, REPOST_COLLECTION = "app.bsky.feed.post", "app.bsky.feed.repost"
REMEMBERED_POSTS = 50_000
_MAX_REMEMBERED_BYTES = 8_000
_POST_URI = re.compile(r"at://([\w:.%-]{1,256})/app\.bsky\.feed\.post/([\w:.~-]{1,200})")
_ADULT_LABELS = ("porn", "sexual", "nudity", "graphic-media", "gore", "!warn", "!hide")
_ONLY_WHEN_SIGNED_IN = "!no-unauthenticated"
# These say that a server has trouble with the account's data, and not that the account is gone.
_TEMPORARY_STATUSES = ("desynchronized", "throttled")


class Commit(NamedTuple):
    """A change to one record. `time` is the server's, since `createdAt` is whatever the client claims."""

    uri: str
    author: str
    time: object
    operation: object
    record: object

    @property
    def is_deletion(self) -> bool:
        return self.operation == "delete"


def post_commit(frame: Record, collection: str = POST_COLLECTION) -> Commit | None:
    """None for a frame about anything but that collection."""
    event = frame.get("payload", frame)
    commit = event if "payload" in frame else frame.get("commit")
    if dig(commit, "collection") != collection:
        return None
    author, key = first_text(dig(event, "did")), first_text(dig(commit, "rkey"))
    uri = f"at://{author}/{collection}/{key}" if author and key else ""
    return Commit(uri, author or "", frame_time(frame), dig(commit, "operation"), dig(commit, "record"))


def frame_time(frame: object) -> object:
    return dig(frame, "time_us") or dig(frame, "payload", "time")


class Withdrawal(NamedTuple):
    """The `id` and `scope` of a deletion."""

    id: str
    scope: str = "post"


class FrameReader:
    """Reads the frames of one input. It remembers posts and handles, as later frames only refer to them."""

    def __init__(self) -> None:
        self._posts: OrderedDict[str, bytes] = OrderedDict()
        self._handles: OrderedDict[str, str] = OrderedDict()

    def read(self, frame: Record) -> Record | Withdrawal | None:
        """The fields of a post, or a deletion. None for other frames, and for a repost of an unknown post."""
        if commit := post_commit(frame):
            self._posts.pop(commit.uri, None)
            return Withdrawal(commit.uri) if commit.is_deletion else self._post(commit)
        if commit := post_commit(frame, REPOST_COLLECTION):
            return Withdrawal(commit.uri) if commit.is_deletion else self._repost(commit)
        event = frame.get("payload", frame)
        author = first_text(dig(event, "did"))
        if author and isinstance(identity := dig(event, "identity"), dict):
            _remember(self._handles, author, author_name(identity.get("handle")) or "")
        account = dig(event, "account")
        if author and dig(account, "active") is False and dig(account, "status") not in _TEMPORARY_STATUSES:
            start = f"at://{author}/"
            for uri in [uri for uri in self._posts if uri.startswith(start)]:
                del self._posts[uri]
            return Withdrawal(author, "author")
        return None

    def _post(self, commit: Commit) -> Record:
        fields = commit_fields(commit)
        # Remembered as JSON, which takes a third of the memory of a dictionary.
        with suppress(orjson.JSONEncodeError):
            content = orjson.dumps({key: value for key, value in fields.items() if value or key == "text"})
            if len(content) <= _MAX_REMEMBERED_BYTES:
                _remember(self._posts, commit.uri, content)
        return fields | {"author_name": self._handles.get(commit.author) or None}

    def _repost(self, commit: Commit) -> Record | None:
        original = first_text(dig(commit.record, "subject", "uri")) or ""
        if original not in self._posts:
            return None
        self._posts.move_to_end(original)
        content: Record = orjson.loads(self._posts[original])
        return content | {
            "id": commit.uri,
            "time": commit.time,
            "author": commit.author or None,
            "author_name": self._handles.get(commit.author) or None,
            "repost_of": original,
            "reply_to": None,
            "edited_at": None,
        }


def _remember(recent: OrderedDict[str, Value], key: str, value: Value) -> None:
    if len(key) <= MAX_ID_LENGTH:
        recent[key] = value
    if len(recent) > REMEMBERED_POSTS:
        recent.popitem(last=False)


def commit_fields(commit: Commit) -> Record:
    record = commit.record
    text, languages, plain_tags = dig(record, "text"), dig(record, "langs"), dig(record, "tags")
    features = [
        feature for facet in records_at(record, "facets") for feature in records_at(facet, "features")
    ]
    tags = [feature.get("tag") for feature in features] + (plain_tags if isinstance(plain_tags, list) else [])
    address = _POST_URI.fullmatch(commit.uri)
    embed = dig(record, "embed")
    # A post with both a quote and a picture or card nests each of them one level deeper.
    attached = dig(embed, "media") if isinstance(dig(embed, "media"), dict) else embed
    quoted = first_text(dig(embed, "record", "record", "uri"), dig(embed, "record", "uri"))
    card = [dig(attached, "external", key) for key in ("uri", "title", "description")]
    card.append(_picture(commit.author, dig(attached, "external", "thumb")))
    return {
        "id": commit.uri,
        **_times(commit),
        "text": clipped(text) if isinstance(text, str) else None,
        "author": commit.author or None,
        "lang": language(languages[0]) if languages and isinstance(languages, list) else None,
        "reply_to": first_text(dig(record, "reply", "parent", "uri")),
        # Lists and feeds are embedded in the same way as posts.
        "quote_of": quoted if quoted and _POST_URI.fullmatch(quoted) else None,
        "tags": tag_list(tags),
        "url": address and f"https://bsky.app/profile/{address[1]}/post/{address[2]}",
        "links": link_list([link(*card), *(link(feature.get("uri")) for feature in features)]),
        "media": _media(commit.author, attached),
        "sensitive": _has_label(records_at(record, "labels", "values"), *_ADULT_LABELS),
    }


def view_fields(view: Record) -> Record:
    account = view.get("author")
    author = first_text(dig(account, "did"), dig(account, "handle"))
    uri = first_text(view.get("uri"))
    fields = commit_fields(Commit(uri or "", author or "", view.get("indexedAt"), None, view.get("record")))
    quoted = dig(view, "embed", "record", "record") or dig(view, "embed", "record")
    may_quote = not _has_label(records_at(quoted, "author", "labels"), _ONLY_WHEN_SIGNED_IN)
    labels = records_at(view, "labels") + records_at(quoted, "labels")
    return fields | {
        "author_name": author_name(dig(account, "displayName"), dig(account, "handle")),
        "quoted_text": single_line(dig(quoted, "value", "text")) if may_quote else None,
        "sensitive": fields["sensitive"] or _has_label(labels, *_ADULT_LABELS),
        "noindex": _has_label(records_at(account, "labels"), _ONLY_WHEN_SIGNED_IN),
    }


def _times(commit: Commit) -> Record:
    claimed = dig(commit.record, "createdAt")
    if commit.operation != "update":
        return {"time": commit.time or claimed}
    # An edit keeps the post's own time, so that an old post does not pass for a new one.
    edited, created = exact_time(commit.time), exact_time(claimed)
    is_earlier = edited and created and created.year > 1970 and created < edited
    return {"time": claimed if is_earlier else commit.time, "edited_at": edited}


def _media(author: str, embed: object) -> list[Record] | None:
    if video := _blob_id(dig(embed, "video")):
        thumbnail = f"https://video.bsky.app/watch/{author.replace(':', '%3A')}/{video}/thumbnail.jpg"
        return media_list([(thumbnail, dig(embed, "alt"))])
    pictures = records_at(embed, "images") or records_at(embed, "items") or records_at(embed, "media")
    return media_list((_picture(author, each.get("image")), each.get("alt")) for each in pictures)


def _picture(author: str, blob: object) -> str | None:
    picture = _blob_id(blob)
    return picture and f"https://cdn.bsky.app/img/feed_thumbnail/plain/{author}/{picture}@jpeg"


def _blob_id(blob: object) -> str | None:
    return first_text(dig(blob, "ref", "$link"), dig(blob, "cid"))


def _has_label(labels: list[Record], *values: str) -> bool:
    return any(label.get("val") in values and not label.get("neg") for label in labels)
