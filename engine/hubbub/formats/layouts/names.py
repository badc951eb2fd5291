"""What a column's name says about it. A nested field is named by its path, as `snippet.publishedAt`."""

import re
from functools import lru_cache
from typing import NamedTuple

# For each field, its names as `column_key` gives them. Where a table has several, the earliest wins.
# A new name for `id` would change the ids that were made up for files which have that column.
_NAMES = {
    "text": "fulltext text tweettext tweet rawcontent content posttext postcontent tweetcontent message body "
    "originaltweet tweets texts post comment commenttext embeddedtext caption "
    "messagetext statustext textcontent msg texte texto testo nachricht beitrag inhalt "
    "mensaje contenido contenu selftext textoriginal textdisplay hitsentence maintext contents commentary "
    "mensagem conteudo conteúdo tekst текст сообщение 本文 内容 正文 微博正文",
    "title": "headline title subject titel titre titulo título titolo заголовок 标题",
    "summary": "description desc summary snippet excerpt abstract extract lead teaser beschreibung",
    "id": "idstr tweetid statusid postid id messageid commentid uri",
    "time": "createdat tweetcreatedat tweetcreated datetime timestamp timestampms createdutc createdtime "
    "created publishedat published publishdate pubdate postedat posted datecreated creationdate postdate "
    "tweetdate tweettime tweetat dateposted datepublished publisheddate createddate createdon postedon "
    "createtime posttime sentat createdatutc datetimeutc timestamputc dateutc timeutc utc epoch ts "
    "time date zeitstempel datum fecha seendate takenat дата 时间 发布时间",
    "author": "author screenname userscreenname authorusername username handle userhandle user authorname "
    "authorhandle postedby sender account acct publisher fromuser authorid userid autor auteur "
    "nutzer benutzer usuario utilisateur автор 作者 用户名 用户昵称 昵称",
    "lang": "lang language tweetlanguage languagecode sprache idioma langue",
    "repost_of": "repostof retweetstatusid retweetedstatusid retweetid referencedtweetsretweetedid",
    "reply_to": "replyto inreplytostatusidstr inreplytostatusid replytostatusid inreplytotweetid inreplytoid "
    "referencedtweetsrepliedtoid",
    "original_text": "retweettext retweetedstatusfulltext retweetedstatustext",
    "tags": "tags hashtags entitieshashtags",
    "url": "statusurl tweeturl posturl permalink url link",
    "entities": "entities",
    "bot": "bot",
    "stream": "stream",
    "date": "date datum fecha day",
    "clock": "time uhrzeit zeit hora heure",
    "zone": "timezone tz utcoffset tzoffset timezoneoffset",
    "channel": "channelid chatid peerid roomid groupid channel chat channelusername channelname chatname "
    "chattitle channeltitle room roomname group groupname board forum",
}
KEYS = {field: names.split() for field, names in _NAMES.items()}
KNOWN_KEYS = frozenset(
    key for field, keys in KEYS.items() if field not in ("zone", "channel") for key in keys
)
TEXT_FIELDS = ("text", "summary", "title")

# A name that is listed above ranks by its place in the list. Weaker matches rank from these numbers on:
# it ends with a listed name, contains a word such as `body`, says nothing, or is the time of a later event.
ENDS_WITH_NAME, CONTAINS_WORD, UNNAMED, LATER_EVENT_TIME = 1_000, 10_000, 20_000, 30_000


def _word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# A column with one of these words describes something that the post only refers to.
REFERENCE_WORDS = _word_set(
    "quoted quote retweeted retweet rt reposted repost reblog reply replied replies parent root forward "
    "forwarded fwd referenced reference mentions mentioned to link links urls attachment attachments embed "
    "embeds card preview sponsor place location reactions reaction flair topic purpose shared crosspost last "
    "poll music thumbnail entities hashtags tags alt query error errors surface pinned job awardings "
    "stickers files includes accessibility category labels tagged recipient participants contacts via"
)
PERSON_WORDS = _word_set(
    "user author account profile owner sender from creator poster actor member influencer by byline "
    "commenter reviewer attributed"
)
PUBLISHER_WORDS = _word_set("page channel source publisher site blog feed media outlet publication")
_CHANNEL_WORDS = _word_set("chat group guild subreddit community room forum") | (
    PUBLISHER_WORDS - {"media", "publication"}
)
_TIME_WORDS = _word_set(
    "date time timestamp datetime created creation create published publish publication posted sent ts "
    "unixtime unix epoch utc gmt at ctime dt"
)
_LATER_EVENT = re.compile(
    r"edit|updat|modif|retriev|collect|crawl|scrap|fetch|index|export|added|insert|import|download|process"
    r"|delet|expir|archiv|approv|banned|ingest|ended|generat|captur"
)
_ATTRIBUTE_WORDS = _word_set(
    "id ids count length len type url lang language score sentiment format range hash label"
)
_WORD = re.compile(r"[A-Z]+(?![^\W\dA-Z_])|[A-Z]?[^\W\dA-Z_]+")
# Two words with nothing to show where the second starts, as in `VIDEOTITLE`.
_FIRST_WORDS = PERSON_WORDS | _CHANNEL_WORDS | {"video", "post", "article", "comment", "message"}
_JOINED_WORDS = re.compile(
    rf"({'|'.join(sorted(_FIRST_WORDS))})"
    r"(title|description|text|body|name|screenname|username|id|date|time|created)"
)
_PUNCTUATION = re.compile(r"[\W_]+")
# Steps of a path that only say how the value is wrapped.
_WRAPPING = re.compile(
    r"^_source\.|[./]\d+(?=[./]|$)"
    r"|[./](value|main|original|raw|rendered|_content|simpleText|runs|parts|fragments|_?seconds|\$t|S|N|stringValue)$"
)


class Name(NamedTuple):
    """`ranks` has the fields that the column may be, with a lower number for a better match."""

    key: str
    last_key: str
    words: frozenset[str]
    ranks: dict[str, int]

    @property
    def describes_the_post(self) -> bool:
        return self.words.isdisjoint(_NOT_THE_POST)


_NOT_THE_POST = REFERENCE_WORDS | PERSON_WORDS | _CHANNEL_WORDS | {"joined", "birth", "birthday", "bio"}


def column_key(name: str) -> str:
    """`Created At`, `created_at` and `createdAt` are one name."""
    return _short_key(name[:100])


def name_of(label: str) -> Name:
    return _name_of(label[-200:])


@lru_cache(maxsize=4096)
def _short_key(name: str) -> str:
    return _PUNCTUATION.sub("", name.casefold())


@lru_cache(maxsize=4096)
def _name_of(label: str) -> Name:
    path = _WRAPPING.sub("", label.strip())
    *outer, last = re.split(r"[./]", path)
    # Of a step such as `addChatItemAction`, a word like `chat` counts only if it comes last.
    words = [
        word
        for step in map(_words_of, outer)
        for place, word in enumerate(step, 1)
        if word not in _CHANNEL_WORDS or place == len(step)
    ] + _words_of(last)
    key = column_key(path)
    ranks = {field: keys.index(key) for field, keys in KEYS.items() if key in keys and column_key(last)}
    name = Name(key, column_key(last), frozenset(words), ranks)
    if not words or not name.last_key or any(field in ranks for field in (*TEXT_FIELDS, "time", "id")):
        return name
    if name.describes_the_post:
        ranks.update(_text_rank(words))
        if _LATER_EVENT.search(key):
            ranks["time"] = LATER_EVENT_TIME
        elif not name.words.isdisjoint(_TIME_WORDS) or key.endswith(("time", "timestamp")):
            ranks["time"] = _ending_rank("time", words) or CONTAINS_WORD + len(words)
    elif not outer and len(words) == 2 and words[0] not in REFERENCE_WORDS and words[1] in KEYS["text"]:
        ranks["text"] = CONTAINS_WORD  # As `chat_message` or `user_comment`.
    return name


def _words_of(step: str) -> list[str]:
    """`to` marks the addressee only at the start, as in `to_user` and not in `attributedTo`."""
    words: list[str] = []
    for word in map(str.casefold, _WORD.findall(step)):
        words += joined.groups() if (joined := _JOINED_WORDS.fullmatch(word)) else [word]
    return words[:1] + [word for word in words[1:] if word != "to"]


def _text_rank(words: list[str]) -> dict[str, int]:
    if words[-1] in _ATTRIBUTE_WORDS or words[-1] in _TIME_WORDS:
        return {}
    for field in TEXT_FIELDS:
        if rank := _ending_rank(field, words):
            return {field: rank}
    field_of_word = {
        "title": "title",
        "description": "summary",
        "text": "text",
        "body": "text",
        "content": "text",
    }
    # Only the last two words, since `content.thumbnail.name` is no text.
    return next(({field: CONTAINS_WORD} for word, field in field_of_word.items() if word in words[-2:]), {})


def _ending_rank(field: str, words: list[str]) -> int | None:
    """The fewer words stand before the name, the better."""
    for start in range(max(len(words) - 3, 0), len(words)):
        if (ending := "".join(words[start:])) in KEYS[field]:
            return ENDS_WITH_NAME + 100 * min(start, 50) + KEYS[field].index(ending)
    return None
