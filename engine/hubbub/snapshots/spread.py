"""The stories whose spread among accounts looks unlike the others'."""

from collections.abc import Mapping

from hubbub.graphs import Stop
from hubbub.snapshots.spread_ranking import SpreadMotif, rank_spread
from hubbub_schemas.posts import Post
from hubbub_schemas.snapshots import MotifsQuery, MotifsSnapshot, RareMotif, StorySpread, UsedMotif
from hubbub_schemas.state import GraphSnapshot


def motifs(
    posts: Mapping[str, Post], snapshot: GraphSnapshot, query: MotifsQuery, stop: Stop
) -> MotifsSnapshot:
    samples = {story.id: [posts[id_] for id_ in story.post_ids if id_ in posts] for story in snapshot.stories}
    headlines = {story.id: story.headline for story in snapshot.stories}
    ranking = rank_spread(
        {id_: sample for id_, sample in samples.items() if sample},
        **query.model_dump(exclude={"stream", "seconds", "top", "by"}),
        stop=stop,
    )
    stories = sorted(ranking.stories, key=lambda story: -getattr(story, query.by))
    return MotifsSnapshot(
        reason=ranking.reason,
        graphs=[
            StorySpread(
                graph=each.story,
                headline=headlines[each.story],
                score=each.score,
                bits=each.bits,
                posts=each.posts,
                accounts=each.accounts,
                rare_motifs=[_rare(motif) for motif in each.rare_motifs],
            )
            for each in stories[: query.top]
        ],
        motifs=[
            UsedMotif(
                labels=list(each.motif.labels),
                edges=list(each.motif.edges),
                usage=each.usage,
                code_bits=each.code_bits,
            )
            for each in ranking.motifs
        ],
    )


def _rare(rare: SpreadMotif) -> RareMotif:
    return RareMotif(
        labels=list(rare.motif.labels),
        edges=list(rare.motif.edges),
        description=rare.description,
        accounts=list(rare.accounts),
        other_stories=rare.other_stories,
    )
