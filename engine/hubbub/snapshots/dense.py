"""The output-dense subgraphs of a stored graph, and what another threshold would make of them."""

from hubbub.graphs.dyndens.density import DENSITIES
from hubbub.graphs.dyndens.tracker import Tracker
from hubbub.stories.cooccurrence._weights import WEIGHT_UNIT
from hubbub_schemas.controls import StoryLink, ThresholdPreview
from hubbub_schemas.state import GraphSnapshot, GraphStory
from hubbub_schemas.stories import Subgraph

MAX_NEW = 20


def dense_subgraphs(snapshot: GraphSnapshot, start: int = 0, stop: int | None = None) -> list[Subgraph]:
    """The output-dense sets at the snapshot's threshold, densest first, or a slice of them."""
    return [
        Subgraph(
            entities=[snapshot.names[node] for node in snapshot.subgraph(index)],
            density=snapshot.densities[index],
        )
        for index in range(len(snapshot.densities))[start:stop]
    ]


def preview(snapshot: GraphSnapshot, value: float) -> ThresholdPreview:
    """What another threshold would do. The count of subgraphs is exact; the stories are an estimate."""
    density = next(density for density in DENSITIES if density == snapshot.density)
    tracker = Tracker(value, snapshot.max_size, density, scale=WEIGHT_UNIT, max_sets=snapshot.max_subgraphs)
    weights = [round(weight * WEIGHT_UNIT) for weight in snapshot.weights]
    tracker.restore(None, list(snapshot.sources), list(snapshot.targets), weights)
    scored = sorted(tracker.core.sets(), key=lambda found: -tracker.density(found[2], len(found[0])))
    subgraphs = [nodes for nodes, connected, _ in scored if connected]
    current = set(map(snapshot.subgraph, range(len(snapshot.densities))))
    matched, unmatched = _match(subgraphs, snapshot.stories)
    with_new_sets, _ = _match([nodes for nodes in subgraphs if nodes not in current], snapshot.stories)

    def links(state: str, among: set[str]) -> list[StoryLink]:
        chosen = [story for story in snapshot.stories if story.state == state and story.id in among]
        return [StoryLink(id=story.id, headline=story.headline) for story in chosen]

    without_sets = {story.id for story in snapshot.stories} - matched if value > snapshot.threshold else set()
    new = _disjoint([nodes for nodes in unmatched if nodes not in current and len(nodes) > 2])
    return ThresholdPreview(
        value=value,
        subgraphs=tracker.core.output_count,
        capped=tracker.threshold > value,
        going=links("active", without_sets),
        coming=links("fading", with_new_sets),
        new=[[snapshot.names[node] for node in nodes] for nodes in new],
    )


def _match(
    subgraphs: list[tuple[int, ...]], stories: list[GraphStory]
) -> tuple[set[str], list[tuple[int, ...]]]:
    """Matches each set to the story with most of its entities, if two or more. Also gives the rest."""
    stories_of: dict[int, list[str]] = {}
    for story in stories:
        for entity in story.entities:
            stories_of.setdefault(entity, []).append(story.id)
    matched, unmatched = set(), []
    for nodes in subgraphs:
        candidates = [story for entity in nodes for story in stories_of.get(entity, ())]
        best = max(candidates, key=candidates.count, default="")
        if candidates.count(best) >= 2:
            matched.add(best)
        else:
            unmatched.append(nodes)
    return matched, unmatched


def _disjoint(subgraphs: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
    chosen: list[tuple[int, ...]] = []
    used: set[int] = set()
    for nodes in subgraphs:
        if len(chosen) < MAX_NEW and used.isdisjoint(nodes):
            chosen.append(nodes)
            used.update(nodes)
    return chosen
