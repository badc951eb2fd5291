"""Follows merges among the archive's stories."""

from collections.abc import Collection

from sqlalchemy import select

from hubbub_workers.archive.tables import stories
from hubbub_workers.archive.transaction import Transaction
from hubbub_workers.reader.store_reader import MAX_MERGE_STEPS


def survivors(db: Transaction, keys: Collection[int]) -> dict[int, int]:
    """For each story, itself or the one that it has merged into."""
    found = {key: key for key in keys}
    query = select(*stories.c["key", "merged_into"]).where(stories.c.merged_into.is_not(None))
    for _ in range(MAX_MERGE_STEPS):
        if not (into := db.mapping(query.where(db.is_among(stories, "key", set(found.values()))))):
            break
        found = {key: into.get(current, current) for key, current in found.items()}
    return found


def absorbed(db: Transaction, keys: Collection[int]) -> dict[int, int]:
    """Maps each story that has merged into one of `keys`, directly or not, to that key."""
    found: dict[int, int] = {}
    query = select(*stories.c["key", "merged_into"])
    for _ in range(MAX_MERGE_STEPS):
        if not (step := db.mapping(query.where(db.is_among(stories, "merged_into", keys)))):
            break
        found |= {key: found.get(into, into) for key, into in step.items()}
        keys = step.keys()
    return found
