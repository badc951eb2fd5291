"""Why a stream has no stories to list, and what its user can change."""

from hubbub.stories.admission.admission import Totals
from hubbub.stories.cooccurrence._counts import Counts
from hubbub.stories.cooccurrence._weights import Weights
from hubbub.stories.cooccurrence.graph import EntityGraph
from hubbub.stories.tracking.story import LiveStory
from hubbub_schemas.settings import DetectionSettings

FEW_POSTS = 10


def about_posts(totals: Totals) -> str | None:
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
    if 2 * totals.without_pairs > posts:
        return (
            f"{totals.without_pairs:,} of {posts:,} posts have fewer than two entities, so they link "
            "nothing. Check with `hubbub read` that the right field is taken as text, or send `entities`."
        )
    if posts < FEW_POSTS:
        return (
            f"Only {posts} {'post has' if posts == 1 else 'posts have'} arrived. "
            "A story needs several, in different words, that share three entities. Send more."
        )
    return None


def about_graph(
    settings: DetectionSettings,
    counts: Counts,
    weights: Weights,
    graph: EntityGraph,
    stories: dict[int, LiveStory],
) -> str:
    threshold, usual_threshold = (
        graph.dyndens.threshold,
        DetectionSettings(measure=settings.measure).threshold,
    )
    if any(story.active for story in stories.values()):
        return (
            "The active stories are too weak to list: their posts have stopped, or are copies of one text, "
            "or come from very few authors. Search with `q` to see them, or wait for more posts."
        )
    if threshold > usual_threshold and len(weights):
        return (
            f"No group of entities reaches the threshold of {threshold:g}. "
            f"Lower it with --threshold or PUT /v1/threshold; {usual_threshold:g} suits most streams."
        )
    if stories or (graph.edge_updates and counts.recent_posts < 1):
        return "The earlier stories have faded, and nothing new is being talked about. Wait for more posts."
    if not len(weights):
        return (
            "No two entities have come up together more often than usual, not counting copies and one "
            "author's repeats. Send more posts, or lengthen --memory."
        )
    return (
        f"Some entities come up together, but no three of them reach the threshold of {threshold:g}. "
        f"Send more posts, or try --threshold {threshold * 2 / 3:.2g}."
    )
