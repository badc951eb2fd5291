"""Tells which form a JSON value has, and makes posts and deletions of it."""

from collections.abc import Callable
from typing import TypeAlias

from pydantic import ValidationError

from hubbub.formats import bluesky, mastodon, twitter
from hubbub.formats.columns import Columns, are_own_entities, chosen_columns
from hubbub.formats.json_values import Broken, parse_value
from hubbub.formats.layouts.names import UNNAMED, name_of
from hubbub.formats.layouts.objects import LISTS_OF_POSTS
from hubbub.formats.times import AmbiguousDateError, TimeReader
from hubbub.formats.values import Record, dig, first_text, identifier
from hubbub_schemas.errors import explain
from hubbub_schemas.posts import DEFAULT_STREAM, Deletion, Post
from hubbub_schemas.sources import FileSettings

# None stands for a notice, such as a like or a rate limit, which is neither a post nor an error.
Outcome: TypeAlias = Post | Deletion | Broken | None

NO_TEXT = "text: the post has none"
OWN_FORM = "Hubbub's own JSON"
NOTICE_FORM = "notices"
OWN_KEYS = frozenset(Post.model_fields)
_V1_KEYS = ("id_str", "extended_tweet", "retweeted_status", "in_reply_to_status_id")
_V2_KEYS = ("author_id", "edit_history_tweet_ids", "edit_history_post_ids", "note_tweet", "note_post")
_V2_REFERENCE_KEYS = ("referenced_tweets", "referenced_posts")
_NOTICE_KEYS = frozenset(
    {"limit", "scrub_geo", "status_withheld", "user_withheld", "disconnect", "warning", "friends"}
    | {"errors", "meta", "__twarc", "timestamp_ms"}
)
_NETWORK_FIELDS: dict[str, Callable[[Record], Record]] = {
    "Bluesky": bluesky.view_fields,
    "snscrape": twitter.snscrape_fields,
    "Twitter v1.1": twitter.v1_fields,
    "Twitter v2": twitter.v2_fields,
}
_MAX_WRAPPERS = 4
_MAX_LAYOUTS = 64
_validate_post: Callable[[Record], Post] = Post.__pydantic_validator__.validate_python


class Converter:
    """Converts the records of one input. Raises nothing but AmbiguousDateError."""

    def __init__(self, settings: FileSettings, status_ids: mastodon.StatusIds | None = None) -> None:
        self.times = TimeReader(settings.date_order, settings.time_zone)
        self._stream = settings.stream
        self.chosen = chosen_columns(settings)
        self._status_ids = status_ids or mastodon.StatusIds()
        self.frames = bluesky.FrameReader()
        self._layouts: dict[tuple[str, ...], Columns] = {}

    def convert(self, value: object, wrappers: int = 0) -> list[Outcome]:
        if type(value) is not dict:
            return [
                value if isinstance(value, Broken) else Broken('not a JSON object; write {"text": "..."}')
            ]
        if self.chosen:
            flat = _flattened(value)
            columns = self._columns(flat)
            if "text" in columns.choice and not columns.absent:
                return [self.post(columns.fields(list(flat.values())) or {})]
        elif "text" in value and OWN_KEYS.issuperset(value):
            return [self.post(value.copy())]
        if "text" not in value and wrappers < _MAX_WRAPPERS:
            if (contents := _unwrapped(value)) is not None:
                outcomes = [outcome for inner in contents for outcome in self.convert(inner, wrappers + 1)]
                return outcomes or [None]
            if (event := self._event(value)) is not None:
                return event
        return [self.post(self._fields(value))]

    def post(self, fields: Record) -> Post | Broken:
        """Takes the fields of a post with its time and id still as they were written."""
        text, time = fields.get("text"), fields.get("time")
        if type(text) is not str:
            return Broken(NO_TEXT if text is None else "text: must be a string")
        try:
            fields["time"] = None if time is None or time == "" else self.times.read(time)
        except AmbiguousDateError:
            raise
        except ValueError as error:
            return Broken(str(error))
        if "author_name" in fields and "author" not in fields:
            fields["author"] = first_text(fields["author_name"])
        post_id = fields.get("id")
        if not (type(post_id) is str and post_id.isalnum()):
            fields["id"] = identifier(post_id) or ""
        # The default stream is left unset, which saves validating its name for each post.
        if (self._stream != DEFAULT_STREAM or "stream" in fields) and fields.get("stream") is None:
            fields["stream"] = self._stream
        try:
            return _validate_post(fields)
        except (ValidationError, UnicodeError):
            return _repaired_post(fields)

    def _fields(self, record: Record) -> Record:
        network = _network_of(record)
        if network == "Mastodon":
            return mastodon.status_fields(record, self._status_ids)
        if network:
            return _NETWORK_FIELDS[network](record)
        return self._columns(record).fields(list(record.values())) or {}

    def _event(self, record: Record) -> list[Outcome] | None:
        """The outcomes of a stream's message, or None if the record is not one."""
        if "delete" in record:
            notice = record["delete"]
            target = identifier(notice) or identifier(dig(notice, "id") or dig(notice, "tweet", "id"))
            target = target or twitter.v1_deleted_id(notice)
            return [self._deletion(target, dig(notice, "stream"), dig(notice, "scope"))]
        if author := twitter.withdrawn_author(record):
            return [self._deletion(author, scope="author")]
        if "account" in record and not mastodon.is_public(record):
            return [None]
        if _is_jetstream_frame(record):
            found = self.frames.read(record)
            if isinstance(found, bluesky.Withdrawal):
                return [self._deletion(found.id, scope=found.scope)]
            return [self.post(found) if found else None]
        if _is_mastodon_frame(record):
            return [self._mastodon_event(record["event"], record.get("payload"))]
        return [None] if record and record.keys() <= _NOTICE_KEYS else None

    def _mastodon_event(self, event: object, payload: object) -> Outcome:
        if event == "delete":
            return self._deletion(self._status_ids.resolve(payload))
        if event not in ("update", "status.update"):
            return None
        status = parse_value(payload) if isinstance(payload, str) else payload
        if not isinstance(status, dict):
            return status if isinstance(status, Broken) else Broken("payload: not a status")
        fields = mastodon.status_fields(status, self._status_ids)
        return self.post(fields) if fields else None

    def _deletion(
        self, post_id: str | None, stream: object = None, scope: object = None
    ) -> Deletion | Broken:
        fields = {"id": post_id or "", "stream": stream or self._stream, "scope": scope or "post"}
        try:
            return Deletion.model_validate(fields)
        except ValidationError as error:
            return Broken(f"delete.{explain(error)}")

    def _columns(self, record: Record) -> Columns:
        names = tuple(record)
        if names not in self._layouts:
            if len(self._layouts) >= _MAX_LAYOUTS:
                self._layouts.clear()
            self._layouts[names] = Columns(names, self.chosen)
        return self._layouts[names]


def form_of(record: Record) -> str | None:
    """The name of the record's form, if that has its own reader. A loose likeness does not count."""
    if "text" in record:
        is_own = OWN_KEYS.issuperset(record) and type(record["text"]) is not list
        if is_own and (record.get("entities") is None or are_own_entities(record["entities"])):
            return OWN_FORM
    elif envelope := envelope_of(record):
        return envelope
    network = _network_of(record)
    if network in ("Twitter v1.1", "Twitter v2") and not _is_tweet(record):
        return None
    return network


def envelope_of(record: Record) -> str | None:
    """The form of a page or a stream's message, which holds posts or says something about them."""
    if "text" in record:
        return None
    if data := record.get("data"):
        first = data[0] if isinstance(data, list) else data
        if isinstance(first, dict) and {"id", "text"} <= first.keys() and _is_tweet(first):
            return "Twitter v2"
    if _is_jetstream_frame(record):
        return "Bluesky's Jetstream"
    if _is_mastodon_frame(record):
        return "Mastodon"
    if twitter.withdrawn_author(data if isinstance(data, dict) else record):
        return NOTICE_FORM
    is_notice = "delete" in record or (bool(record) and record.keys() <= _NOTICE_KEYS)
    return NOTICE_FORM if is_notice else None


def _network_of(record: Record) -> str | None:
    if "time" in record:
        return None
    if "content" in record and isinstance(record.get("account"), dict):
        return "Mastodon"
    if "uri" in record and isinstance(record.get("record"), dict):
        return "Bluesky"
    if "date" in record and ("renderedContent" in record or "retweetedTweet" in record):
        return "snscrape"
    if not record.keys().isdisjoint(_V1_KEYS) or dig(record, "user", "screen_name"):
        return "Twitter v1.1"
    if "text" in record and not record.keys().isdisjoint(_V2_KEYS + _V2_REFERENCE_KEYS):
        return "Twitter v2"
    return None


def _is_tweet(record: Record) -> bool:
    """Other tools borrow Twitter's names, and then keep the time or the text elsewhere. Weibo is one."""
    if "attitudes_count" in record or not ("text" in record or "full_text" in record):
        return False
    if "created_at" in record or "timestamp_ms" in record:
        return "title" not in record
    return all(name_of(key).ranks.get("time", UNNAMED) >= UNNAMED for key in record)


def _is_jetstream_frame(record: Record) -> bool:
    return ("did" in record and "kind" in record) or record.get("$type") in ("message", "error")


def _is_mastodon_frame(record: Record) -> bool:
    return "event" in record and ("payload" in record or "stream" in record)


def _unwrapped(record: Record) -> list[object] | None:
    """The records inside a page, a search result or an archive's entry."""
    if isinstance(record.get("data"), dict | list):
        return [_as_v2(tweet) for tweet in twitter.v2_tweets(record)]
    for key in ("tweet", "post"):
        if isinstance(record.get(key), dict):
            return [record[key]]
    return next((record[key] for key in LISTS_OF_POSTS if isinstance(record.get(key), list)), None)


def _as_v2(tweet: object) -> object:
    """With only its default fields a v2 tweet would pass for one of Hubbub's own, and keep its escapes."""
    is_bare = isinstance(tweet, dict) and tweet.keys() == {"id", "text"}
    return {"author_id": None, **tweet} if isinstance(tweet, dict) and is_bare else tweet


def _flattened(record: Record) -> Record:
    """Lets a column setting name a nested value, as `user.name`."""
    nested = {
        f"{key}.{inner}": value
        for key, child in record.items()
        if isinstance(child, dict)
        for inner, value in child.items()
    }
    return record | nested


def _repaired_post(fields: Record) -> Post | Broken:
    """Validates again, without nulls and without the lone surrogate that cutting an emoji leaves."""
    repaired = {key: _replace_lone_surrogates(value) for key, value in fields.items() if value is not None}
    try:
        return _validate_post(repaired)
    except ValidationError as error:
        return Broken(explain(error))


def _replace_lone_surrogates(value: object) -> object:
    if not isinstance(value, str):
        return value
    return value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
