"""Reads posts from the store with their latest edits, leaving out those that have been withdrawn.

The detector remembers only recent posts, so it cannot list the older ones that a withdrawal covers. It stores
a notice among the posts instead, which is applied here. The store evicts what was written longest ago, so a
notice outlasts the earlier posts that it covers.
"""

from collections.abc import Collection
from datetime import datetime

import orjson

from hubbub.stories.admission.references import authors_of
from hubbub.stories.presentation.corrections import (
    AuthorWithdrawal,
    Corrections,
    Json,
    corrected,
    originals_of,
)
from hubbub_schemas.posts import Post
from hubbub_workers.backends.store import Store

NOTICE = "\x1fnotice "
"""The start of each notice's key. A post with such an id is not stored."""
# This notice says whether the store is being rebuilt from the log. A stream without it has no other notices.
_STATE = NOTICE + "state"
_DELETED, _AUTHOR = NOTICE + "deleted ", NOTICE + "author "
_TRUE, _FALSE = b"true", b"false"
# A stored post has in this field the number of authors' withdrawals that came before it.
_WITHDRAWALS = "withdrawals"


def encode_post(post: Post, withdrawals: int) -> bytes:
    value = post.model_dump_json(exclude_defaults=True).encode()
    return b'%b,"%b":%d}' % (value[:-1], _WITHDRAWALS.encode(), withdrawals) if withdrawals else value


def notices(corrections: Corrections, *, is_rebuilding: bool) -> dict[str, bytes]:
    return {
        **{_DELETED + id_: _TRUE for id_ in corrections.still_referenced},
        **{_AUTHOR + author: orjson.dumps(tuple(each)) for author, each in corrections.authors.items()},
        _STATE: _TRUE if is_rebuilding else _FALSE,
    }


async def is_being_rebuilt(store: Store, stream: str) -> bool:
    return (await store.posts(stream, [_STATE])).get(_STATE) == _TRUE


async def read_posts(store: Store, stream: str, ids: Collection[str]) -> dict[str, Json]:
    """Empty while the store is rebuilt, since the rest of the log may withdraw any of them."""
    stored = await store.posts(stream, [_STATE, *(id_ for id_ in ids if not id_.startswith(NOTICE))])
    if (state := stored.pop(_STATE, None)) == _TRUE:
        return {}
    posts = {id_: orjson.loads(value) for id_, value in stored.items()}
    return await _correct(store, stream, posts, has_notices=state is not None, are_archived=False)


async def correct_archived(store: Store, stream: str, posts: dict[str, Json]) -> dict[str, Json]:
    """The archive may not have applied a withdrawal or an edit yet."""
    return await _correct(store, stream, posts, has_notices=True, are_archived=True)


async def _correct(
    store: Store, stream: str, posts: dict[str, Json], *, has_notices: bool, are_archived: bool
) -> dict[str, Json]:
    # Fetch the latest version of each post whose text these hold a copy of.
    editable = {id_ for post in posts.values() for id_ in originals_of(post)}
    editable |= posts.keys() if are_archived else set()
    stored = await store.posts(stream, list(editable)) if has_notices and editable else {}
    latest = {id_: orjson.loads(value) for id_, value in stored.items() if not id_.startswith(NOTICE)}
    known = posts | latest
    referenced = editable | {id_ for post in known.values() for id_ in post.get("other_ids") or ()}
    # Until the detector reaches a deletion there is no notice of it, only the tombstone that the API wrote.
    deleted = await store.tombstones(stream, list(referenced)) if referenced else set()
    if has_notices and posts:
        authors = {_AUTHOR + author for post in known.values() for author in authors_of(post)}
        found = await store.posts(stream, [*authors, *(_DELETED + id_ for id_ in referenced)])
        deleted |= {id_ for id_ in referenced if _DELETED + id_ in found}
        for id_, post in known.items() if found or deleted else ():
            by_time = are_archived and id_ not in latest
            values = filter(None, (found.get(_AUTHOR + author) for author in authors_of(post)))
            if not deleted.isdisjoint(post.get("other_ids") or ()) or any(
                _came_before(post, AuthorWithdrawal(*orjson.loads(each)), by_time=by_time) for each in values
            ):
                deleted.add(id_)
    for post in (*posts.values(), *latest.values()):
        post.pop(_WITHDRAWALS, None)
    edited = {id_: post for id_, post in latest.items() if post.get("edited_at")}
    return {id_: current for id_, post in posts.items() if (current := corrected(post, deleted, edited))}


def _came_before(post: Json, withdrawal: AuthorWithdrawal, *, by_time: bool) -> bool:
    """A post that only the archive has carries no count of withdrawals, so it is judged `by_time`."""
    if by_time:
        return datetime.fromisoformat(post["time"]).timestamp() <= withdrawal.time
    return bool(post.get(_WITHDRAWALS, 0) < withdrawal.number)
