"""The detector's account of itself: its tables, and why it has no stories if it has none."""

from hubbub.stories import gate, recent
from hubbub.stories.feed import MOST_ENDED, Feed
from hubbub.stories.pipeline import Pipeline, Totals
from hubbub.stories.world import World
from hubbub_schemas.settings import DetectionSettings
from hubbub_schemas.state import TableSize

FEW_POSTS = 10
USUAL_THRESHOLD = DetectionSettings().threshold


def tables(world: World, pipeline: Pipeline, feed: Feed) -> dict[str, TableSize]:
    settings = world.settings
    sizes = {
        "entities": (len(world.counts), settings.max_entities),
        "pairs": (world.counts.pairs.size, settings.max_pairs),
        "edges": (len(world.weights), settings.max_edges),
        "subgraphs": (world.tracker.core.indexed_count, settings.max_subgraphs),
        "story_subgraphs": (len(world.facets.owners), settings.max_subgraphs),
        "shelved_subgraphs": (len(world.facets.shelf), settings.max_subgraphs),
        "stories": (len(world.stories), settings.max_stories),
        "ended_stories": (len(feed.ended), MOST_ENDED),
        "recent_posts": (len(world.window), recent.MOST_POSTS),
        "recent_texts": (min(len(world.window), recent.MOST_TEXTS), recent.MOST_TEXTS),
        "held_posts": (len(pipeline.gate.held), gate.MOST_HELD),
        "tombstones": (len(world.recent.tombstones), recent.MOST_TOMBSTONES),
    }
    return {name: TableSize(size=size, cap=cap) for name, (size, cap) in sizes.items()}


def why_no_stories(world: World, totals: Totals) -> str:
    return _about_posts(totals) or _about_graph(world, totals)


def _about_posts(totals: Totals) -> str | None:
    posts = totals.posts
    if posts == 0:
        return "No posts have arrived yet. Send some, or choose a source with --source."
    if 2 * totals.blocked > posts:
        return f"{totals.blocked:,} of {posts:,} posts were blocked or deleted. Check the blocklist."
    if 2 * totals.late > posts:
        return (
            f"{totals.late:,} of {posts:,} posts were dated too far from the stream's time to count. "
            "Send posts oldest first, and send history to a stream of its own."
        )
    if 2 * totals.bare > posts:
        return (
            f"{totals.bare:,} of {posts:,} posts have fewer than two entities, so they link nothing. "
            "Check with `hubbub read` that the right field is taken as text, or send `entities`."
        )
    if posts < FEW_POSTS:
        return (
            f"Only {posts} {'post has' if posts == 1 else 'posts have'} arrived. "
            "A story needs several, in different words, that share three entities. Send more."
        )
    return None


def _about_graph(world: World, totals: Totals) -> str:
    threshold = world.tracker.threshold
    if any(story.active for story in world.stories.values()):
        return (
            "The active stories are too slight to list: their posts have stopped, or are copies of one text, "
            "or come from very few authors. Search with `q` to see them, or wait for more posts."
        )
    if threshold > USUAL_THRESHOLD and len(world.weights):
        return (
            f"No group of entities reaches the threshold of {threshold:g}. "
            f"Lower it with --threshold or PUT /v1/threshold; {USUAL_THRESHOLD:g} suits most streams."
        )
    if world.stories or (totals.edge_updates and world.counts.recent_posts < 1):
        return "The earlier stories have faded, and nothing new is being talked about. Wait for more posts."
    if not len(world.weights):
        return (
            "No two entities have come up together more often than usual, not counting copies and one "
            "author's repeats. Send more posts, or lengthen --memory."
        )
    return (
        f"Some entities come up together, but no three of them reach the threshold of {threshold:g}. "
        f"Send more posts, or try --threshold {threshold * 2 / 3:.2g}."
    )
