"""Applies a batch's withdrawals and edits to the posts that are archived, and to the batch's own."""

from collections.abc import Collection, Iterable, Mapping

import orjson
from sqlalchemy import Table

from hubbub.stories.admission.references import authors_of
from hubbub.stories.presentation.corrections import corrected, originals_of
from hubbub_workers.archive.batch import Batch, Json
from hubbub_workers.archive.post_rows import COLUMNS, columns_of, searched_text
from hubbub_workers.archive.tables import posts, unassigned, withdrawn
from hubbub_workers.archive.transaction import Transaction
from hubbub_workers.backends.escaping import stored_text


def correct_posts(db: Transaction, batch: Batch) -> set[str]:
    """Rewrites the posts whose text changes. Returns the stored ids of those that the caller must delete."""
    stream = batch.progress.stream
    edited = {post["id"]: post for _, post in batch.posts.values() if post.get("edited_at")}
    deleted = _deleted_ids(db, batch)
    if batch.has_late_records:
        # A late record may repost or quote a post that was deleted after the record was made.
        deleted |= _withdrawn_earlier(db, batch)
    if not (edited or deleted):
        return set()
    gone, originals = set(map(stored_text, deleted)), deleted | edited.keys()
    wanted = {"id": edited.keys(), "repost_of": originals, "quote_of": originals}

    def changed(rows: Iterable[tuple[int, Json]]) -> Iterable[tuple[int, Json]]:
        for number, post in rows:
            if (current := corrected(post, deleted, edited)) is None:
                gone.add(stored_text(post["id"]))
            elif current != post:
                yield number, current

    rows = [
        (key, *columns_of(post), db.indexed(searched_text(post)))
        for key, post in changed(_find(db, stream, posts, wanted))
    ]
    db.update(posts, ["key", *COLUMNS, "words"], rows)
    waiting = [
        (stream, stored_text(post["id"]), serial, 0, *columns_of(post))
        for serial, post in changed(_find(db, stream, unassigned, wanted))
    ]
    db.insert(unassigned, ["stream", "id", "serial", "time", *COLUMNS], waiting, replacing=COLUMNS)
    batch.posts |= {stored_text(post["id"]): (serial, post) for serial, post in changed(batch.posts.values())}
    return gone


def _deleted_ids(db: Transaction, batch: Batch) -> set[str]:
    """The posts that are withdrawn themselves, by any id or by their author, and not as reposts."""
    ids, authors = set(batch.withdrawn), batch.withdrawn_authors
    if not (ids or authors):
        return ids
    wanted = {"other_id": set(ids), "author": authors.keys(), "other_author": authors.keys()}
    for table in (posts, unassigned):
        ids |= {post["id"] for _, post in _find(db, batch.progress.stream, table, wanted)}
    for serial, post in batch.posts.values():
        is_earlier = any(serial <= authors.get(author, 0) for author in authors_of(post))
        if is_earlier or not batch.withdrawn.keys().isdisjoint(post.get("other_ids") or ()):
            ids.add(post["id"])
    return ids


def _withdrawn_earlier(db: Transaction, batch: Batch) -> set[str]:
    """The deleted posts that the batch's posts repost, quote, or have among their other ids."""
    named = {
        stored_text(id_): id_
        for _, post in batch.posts.values()
        for id_ in (*originals_of(post), *(post.get("other_ids") or ()))
    }
    return {named[id_] for (id_,) in db.look_up(withdrawn, batch.progress.stream, ["id"], named)}


def _find(
    db: Transaction, stream: str, table: Table, wanted: Mapping[str, Collection[str]]
) -> list[tuple[int, Json]]:
    """The key or serial and the body of each post that has, in any of the columns, one of its values."""
    number = "key" if table is posts else "serial"
    bodies = {
        row[1]: row[2]
        for column, values in wanted.items()
        for row in db.look_up(table, stream, [column, number, "body"], list(map(stored_text, values)))
    }
    return [(key, orjson.loads(body)) for key, body in bodies.items()]
