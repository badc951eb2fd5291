"""The layouts of particular tools, where the general rules would not be enough."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from hubbub.formats.layouts.names import name_of


class KnownLayout(NamedTuple):
    """Columns are separated by spaces, named as `column_key` gives them, and may end a longer path."""

    name: str
    # A layout is recognised by all the columns of any one of these groups, which `|` separates.
    identifying_columns: str
    # A field's columns, of which the first that is filled counts. An empty string means that it has none.
    columns: Mapping[str, str] = {}
    # Any of `html`, `escapes`, `markdown`, `brackets` (links and mentions in <>) and `latin-1`.
    markup: str = ""
    # A column and a pattern: a record whose value matches is a notice.
    notices: tuple[tuple[str, str], ...] = ()
    has_ids_by_channel: bool = False
    date_order: str | None = None


_LAYOUTS = (
    KnownLayout(
        "Telegram Desktop",
        "dateunixtime text | textentities date | fromid from date type text",
        {"text": "text", "title": "", "author": "from fromid", "reply_to": "replytomessageid"},
        notices=(("type", "service"),),
        has_ids_by_channel=True,
    ),
    KnownLayout(
        "Telethon",
        "peeridchannelid | peeridchatid | peeriduserid | toidchannelid",
        {
            "text": "message",
            "title": "",
            "author": "senderusername fromiduserid fromidchannelid senderid fromid peeridchannelid",
            "channel": "peeridchannelid peeridchatid peeriduserid toidchannelid",
            "reply_to": "replytoreplytomsgid replytomsgid",
        },
        has_ids_by_channel=True,
    ),
    KnownLayout(
        "Telegram's API",
        "chatid chattype date",
        {"text": "text caption", "title": "", "channel": "chatid", "reply_to": "replytomessageid"},
        has_ids_by_channel=True,
    ),
    KnownLayout(
        "VK",
        "ownerid fromid date text",
        {"title": "", "author": "fromid", "channel": "ownerid"},
        markup="escapes",
    ),
    KnownLayout(
        "Reddit",
        "subreddit createdutc | subreddit selftext",
        {"time": "createdutc", "reply_to": "parentid"},
        markup="escapes markdown",
    ),
    KnownLayout(
        "Slack",
        "ts text user type | ts text userprofilename | ts text subtype | ts text clientmsgid",
        {"text": "text", "title": "", "time": "ts", "author": "userprofilename username user botid"},
        markup="escapes brackets",
        notices=(
            ("subtype", r"(channel|group|pinned|unpinned|reminder|huddle)_.*|bot_(add|remove)|tombstone"),
        ),
    ),
    KnownLayout(
        "Discord",
        "timestampedited content | editedtimestamp content | authorid author date content attachments",
        {"text": "content embedstitle embedsdescription", "reply_to": "referencemessageid"},
        markup="markdown brackets",
        notices=(
            ("type", r"(?!(Default|Reply|0|19|20|23|ChatInputCommand|ContextMenuCommand)$).+"),
            (
                "content",
                r"(Joined the server|Pinned a message|Started a thread|Left the group"
                r"|Changed the channel icon|Started a call that lasted .*"
                r"|(Added .* to|Removed .* from) the group)\.",
            ),
        ),
    ),
    KnownLayout(
        "Matrix",
        "originserverts sender",
        {"text": "contentbody", "time": "originserverts", "id": "eventid"},
        notices=(("type", r"(?!m\.room\.message$).+"),),
    ),
    KnownLayout(
        "Facebook's download",
        "timestamp datapost | timestamp datacommentcomment | timestamp title dataupdatetimestamp"
        " | timestamp title attachmentsdatamediauri | timestamp title attachmentsdataexternalcontexturl",
        {"text": "datapost datacommentcomment attachmentsdatamediadescription", "title": ""},
        markup="latin-1",
    ),
    KnownLayout(
        "Messenger's download",
        "sendername timestampms",
        markup="latin-1",
        notices=(
            ("type", "Subscribe|Unsubscribe|Call"),
            (
                "content",
                r".{1,60} (sent an attachment|(joined|left) the (group|call|video chat)|unsent a message)\."
                r"|(.{1,60} r|R)eacted \S{1,30} to your message ?|(.{1,60} l|L)iked a message",
            ),
        ),
    ),
    KnownLayout("Instagram's download", "creationtimestamp uri", {"id": ""}, markup="latin-1"),
    KnownLayout(
        "ActivityPub",
        "attributedto published | inbox outbox",
        {"text": "content", "title": "summary name", "author": "attributedto", "reply_to": "inreplyto"},
        markup="html",
        notices=(("type", "Announce|Like|Follow|Delete|Undo|Person|Service"),),
    ),
    KnownLayout("YouTube's API", "snippettextdisplay | snippettextoriginal", {"reply_to": "parentid"}),
    KnownLayout("Hacker News", "by time type id", {"reply_to": "parent"}, markup="html"),
    KnownLayout(
        "4chan", "no resto time", {"text": "com", "title": "sub", "id": "no", "author": ""}, markup="html"
    ),
    KnownLayout("Discourse", "cooked postnumber", {"text": "cooked"}, markup="html"),
    KnownLayout("Lemmy", "postapid postname", {"title": "postname"}, markup="markdown"),
    KnownLayout("Nostr", "pubkey kind content", {"author": "pubkey"}, notices=(("kind", "(?!1$).+"),)),
    KnownLayout(
        "Talkwalker", "published extraauthorattributesname | published sourcetype posttype", date_order="ymd"
    ),
)


KNOWN_TEXT_KEYS = frozenset(key for each in _LAYOUTS for key in each.columns.get("text", "").split())


def known_layout(labels: Iterable[str]) -> KnownLayout | None:
    keys = {key for label in labels for key in path_endings(label)}
    return next(
        (
            each
            for each in _LAYOUTS
            if any(keys.issuperset(group.split()) for group in each.identifying_columns.split("|"))
        ),
        None,
    )


def path_endings(label: str) -> list[str]:
    """The keys of `a.b.c`, `b.c` and `c`, as long as what is left out only wraps the post."""
    steps = label.split(".")[:10]
    return [
        name_of(".".join(steps[start:])).key
        for start in range(len(steps))
        if name_of(".".join(steps[:start])).describes_the_post
    ]
