"""Writes a batch's posts: to `posts` if they are in a story, and otherwise to `unassigned`."""

from collections.abc import Mapping
from functools import cache

import orjson

from hubbub_workers.archive.batch import Batch, time_of
from hubbub_workers.archive.post_corrections import correct_posts
from hubbub_workers.archive.post_rows import COLUMNS, columns_of, searched_text
from hubbub_workers.archive.tables import posts, unassigned, withdrawn
from hubbub_workers.archive.transaction import Transaction
from hubbub_workers.backends.escaping import stored_text


def write_posts(
    db: Transaction, batch: Batch, story_of: Mapping[str, int | None]
) -> tuple[list[tuple[int, int]], list[int]]:
    """`story_of` has the key of each assigned post's story.

    Returns the story and time of each post that joined one, and the story of each post that left one.
    """
    stream = batch.progress.stream
    deletions = [(stream, stored_text(id_), time) for id_, time in batch.withdrawn.items()]
    db.insert(withdrawn, ["stream", "id", "time"], deletions)
    gone = correct_posts(db, batch)
    gone |= {id_ for (id_,) in db.look_up(withdrawn, stream, ["id"], [*batch.posts, *story_of])}
    assigned_or_gone = story_of.keys() | gone
    archived = {
        id_: rest
        for id_, *rest in db.look_up(posts, stream, ["id", "key", "story", "time"], assigned_or_gone)
    }
    bodies = {
        id_: orjson.loads(body)
        for id_, body in db.look_up(unassigned, stream, ["id", "body"], assigned_or_gone)
    }
    db.delete(unassigned, stream, "id", list(bodies))
    bodies |= {id_: batch.posts[id_][1] for id_ in story_of if id_ in batch.posts}

    indexed = cache(db.indexed)  # Reposts share a text, which is then split only once.
    added, moved, joined = [], [], []
    for id_, story in story_of.items():
        if story is None or id_ in gone:
            continue
        if id_ in archived:
            key, _, time = archived[id_]
            moved.append((key, story))
            joined.append((story, time))
        elif post := bodies.get(id_):
            time = time_of(post["time"])
            added.append((stream, id_, story, time, *columns_of(post), indexed(searched_text(post))))
            joined.append((story, time))
    db.delete(posts, stream, "id", [id_ for id_ in archived if id_ in gone or story_of[id_] is None])
    db.update(posts, ["key", "story"], moved)
    db.insert(posts, ["stream", "id", "story", "time", *COLUMNS, "words"], added)
    waiting = [
        (stream, id_, serial, batch.progress.time, *columns_of(post))
        for id_, (serial, post) in batch.posts.items()
        # An edit may take a post out of its story, and it may join another later.
        if id_ not in gone and story_of.get(id_) is None
    ]
    db.insert(unassigned, ["stream", "id", "serial", "time", *COLUMNS], waiting)
    return joined, [story for _, story, _ in archived.values()]
