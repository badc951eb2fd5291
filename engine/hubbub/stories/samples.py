"""Choosing the few posts that a story shows."""

from hubbub.stories.story import LiveStory, Sample
from hubbub.stories.world import World

KEPT = 8
MOST = 14
# A newcomer must cover this share of what the weakest kept post does.
BAR = 0.9


def offer(world: World, story: LiveStory, serial: int, author: int, wording: int) -> None:
    entities = world.window.entities_of(serial)
    if world.profiles.coverage(story.number, entities) < story.sample_bar:
        return
    if wording not in [sample.wording for sample in story.samples] and (text := world.recent.text_of(serial)):
        story.samples.append(Sample(world.recent.ids[serial], author, wording, entities, text.decode()))
        if len(story.samples) > MOST:
            prune(world, story)


def prune(world: World, story: LiveStory) -> None:
    def coverage(sample: Sample) -> float:
        return world.profiles.coverage(story.number, sample.entities)

    story.samples = _varied(sorted(story.samples, key=coverage, reverse=True))[:KEPT]
    story.sample_bar = BAR * coverage(story.samples[-1]) if len(story.samples) == KEPT else 0.0


def best_first(world: World, story: LiveStory) -> list[Sample]:
    def merit(sample: Sample) -> float:
        return world.profiles.coverage(story.number, sample.entities) * sample.shown.readability

    return _varied(sorted(story.samples, key=merit, reverse=True))


def _varied(samples: list[Sample]) -> list[Sample]:
    """One for each wording, with an author's further posts moved to the end."""
    firsts: list[Sample] = []
    repeats: list[Sample] = []
    wordings, authors = set(), set()
    for sample in samples:
        if sample.wording not in wordings:
            (repeats if sample.author and sample.author in authors else firsts).append(sample)
            wordings.add(sample.wording)
            authors.add(sample.author)
    return firsts + repeats
