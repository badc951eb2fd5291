"""Finds the stories of a span, or of a query, and puts them in order."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import orjson
from sqlalchemy import ColumnElement, func, select, true

from hubbub.stories.ranking.recap import discount_repeats
from hubbub.stories.ranking.rules import RECAP_COMPARED
from hubbub.text.query import Alternative, Query
from hubbub_schemas.editing import StoryEdits
from hubbub_workers.archive.tables import lists, posts, standings, stories, story_bodies
from hubbub_workers.archive.transaction import Transaction
from hubbub_workers.archive.writer import progress_of

# Only this many stories, the most important over their whole lives, are reordered by importance in the span.
REWEIGHED_STORIES = 400
# Posts are searched from the latest back, in ranges of keys that grow, so a common word costs no more in a
# large archive than in a small one.
FIRST_RANGE, RANGE_GROWTH = 16_000, 3
# The stories that were found are put in order, and may fill the page, once ENOUGH_POSTS have matched. A rare
# word never has so many matches, so that also happens after each range of LONG_RANGE keys or more.
ENOUGH_POSTS, LONG_RANGE = 1_000, 400_000
# A post joins its story within this many milliseconds of its own time, or in a slow stream this many posts.
JOINING_TIME, JOINING_POSTS = 3 * 3_600_000, 10_000


class Search(NamedTuple):
    """Times are in milliseconds."""

    stream: str
    since: int | None = None
    until: int | None = None
    query: Query | None = None
    category: str | None = None
    only_hidden: bool = False

    def is_in_span(self, time: ColumnElement[int]) -> ColumnElement[bool]:
        after, before = self.since, self.until
        return (true() if after is None else time >= after) & (true() if before is None else time <= before)


class Found(NamedTuple):
    key: int
    importance: int
    post: int | None = None  # The key of a matching post, if the story was found by its posts alone.


class _Matches(NamedTuple):
    posts: int
    latest: int


def find_stories(db: Transaction, search: Search, edits: Mapping[str, StoryEdits], count: int) -> list[Found]:
    """The first `count`. Those whose own words match come before those that match only by a post."""
    progress, query = progress_of(db, search.stream), search.query
    if not progress or (query and not query.alternatives):
        return []
    # With a query, the full-text index gives the stories' keys. Appending an empty string keeps the database
    # from scanning an index of all the stream's stories instead.
    stream = stories.c.stream.concat("") if query else stories.c.stream
    wanted = (stream == search.stream) & (stories.c.posts > 0) & stories.c.started_at.is_not(None)
    if (hidden := [id_ for id_, each in edits.items() if each.hidden]) or search.only_hidden:
        is_hidden = db.is_among(stories, "id", hidden)
        wanted &= is_hidden if search.only_hidden else ~is_hidden
    if search.category:
        wanted &= stories.c.category == search.category
    if search.since is not None:
        # The second condition follows from the first, and lets an index be used.
        wanted &= (stories.c.updated_at >= search.since) & (
            stories.c.started_at >= search.since - progress.longest
        )
    if search.until is not None:
        wanted &= stories.c.started_at <= search.until
    if not query:
        return _in_order(db, search, wanted, count, discounts_repeats=True)
    by_own_words = db.matches(stories, query)
    if retitled := [id_ for id_, each in edits.items() if each.title and query.matches(each.title)]:
        by_own_words |= stories.c.key.in_(
            [key for _, key in db.look_up(stories, search.stream, ["id", "key"], retitled)]
        )
    found = _in_order(db, search, wanted & by_own_words, count)
    if excluded := [Alternative((term,), ()) for each in query.alternatives for term in each.excluded]:
        wanted &= ~db.matches(stories, Query(tuple(excluded)))
    seen, groups = {each.key for each in found}, _matches_by_story(db, search, query)
    while len(found) < count and (matches := next(groups, None)) is not None:
        new = matches.keys() - seen
        group = _in_order(db, search, wanted & db.is_among(stories, "key", new), len(new))
        group.sort(key=lambda each: -matches[each.key].posts)
        found += [each._replace(post=matches[each.key].latest) for each in group]
        seen |= new
    return found[:count]


def _in_order(
    db: Transaction,
    search: Search,
    wanted: ColumnElement[bool],
    count: int,
    *,
    discounts_repeats: bool = False,
) -> list[Found]:
    """With `discounts_repeats`, a story on the same subject as a more important one moves down."""
    order = stories.c.importance.desc(), stories.c.posts.desc(), stories.c.key.desc()
    query = select(stories.c.key, stories.c.importance).where(wanted).order_by(*order)
    chosen = query.limit(max(count, REWEIGHED_STORIES))
    found = [Found(*row) for row in db.fetch(chosen)]
    if search.since is not None or search.until is not None:
        found = _reweighed(db, search, found)
    leading, rest = _most_important_first(found[:REWEIGHED_STORIES]), found[REWEIGHED_STORIES:]
    if discounts_repeats:
        leading = _most_important_first(_with_repeats_discounted(db, leading))
    return [*leading, *rest][:count]


def _reweighed(db: Transaction, search: Search, found: list[Found]) -> list[Found]:
    listed = db.is_among(standings, "story", [key for key, importance, _ in found if importance])
    query = select(standings.c.story, func.sum(standings.c.weight)).group_by(standings.c.story)
    sums = {
        key: int(total) for key, total in db.fetch(query.where(listed, search.is_in_span(standings.c.time)))
    }
    return [Found(each.key, sums.get(each.key, 0)) for each in found]


def _with_repeats_discounted(db: Transaction, found: list[Found]) -> list[Found]:
    keys = [each.key for each in found[:RECAP_COMPARED]]
    query = select(story_bodies).where(db.is_among(story_bodies, "key", keys))
    entities = {
        key: {entity["name"]: entity["weight"] for entity in orjson.loads(body)["entities"]}
        for key, body in db.fetch(query)
    }
    importances = discount_repeats(
        [each.importance for each in found], [entities.get(key, {}) for key in keys]
    )
    return [Found(each.key, importance) for each, importance in zip(found, importances, strict=True)]


def _most_important_first(found: Sequence[Found]) -> list[Found]:
    return sorted(found, key=lambda each: -each.importance)


def _matches_by_story(db: Transaction, search: Search, query: Query) -> Iterator[dict[int, _Matches]]:
    """Yields the stories that have matching posts, in groups, starting with the latest posts."""
    keys, size = _keys_of_posts(db, search), FIRST_RANGE
    counted = select(posts.c.story, func.count(), func.max(posts.c.key)).group_by(posts.c.story)
    group: dict[int, _Matches] = {}
    while keys:
        keys, latest, size = keys[:-size], keys[-size:], size * RANGE_GROWTH
        matching = counted.where(db.matches(posts, query, latest), search.is_in_span(posts.c.time))
        for story, count, post in db.fetch(matching):
            known = group.get(story, _Matches(0, post))
            group[story] = _Matches(known.posts + count, known.latest)
        has_enough = sum(each.posts for each in group.values()) >= ENOUGH_POSTS
        if has_enough or len(latest) >= LONG_RANGE or not keys:
            yield group
            group = {}


def _keys_of_posts(db: Transaction, search: Search) -> range:
    """The posts of the span have keys in this range."""
    last_post = select(lists.c.last_post).where(lists.c.stream == search.stream).limit(1)
    first = last = None
    if search.since is not None:
        earlier = last_post.where(lists.c.time < search.since - JOINING_TIME)
        first = db.value(earlier.order_by(lists.c.time.desc()))
    if search.until is not None:
        last = db.value(last_post.where(lists.c.time > search.until + JOINING_TIME).order_by(lists.c.time))
    first = first or db.value(select(func.min(posts.c.key))) or 0
    highest = db.value(select(func.max(posts.c.key))) or 0
    return range(first, highest + 1 if last is None else min(highest + 1, last + JOINING_POSTS))
