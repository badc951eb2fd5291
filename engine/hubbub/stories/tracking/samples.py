"""Keeps for each story the few posts that it may show: those that best cover its profile."""

from hubbub.stories.admission.recent import RecentPosts
from hubbub.stories.cooccurrence._window import Window
from hubbub.stories.tracking._profiles import Profiles
from hubbub.stories.tracking.story import LiveStory, Sample

MAX_SAMPLES, KEPT_SAMPLES = 14, 8
# A new sample must cover this share of what the weakest kept one does.
MIN_RELATIVE_COVERAGE = 0.9


class Sampler:
    def __init__(self, recent: RecentPosts, window: Window, profiles: Profiles) -> None:
        self._recent, self._window, self._profiles = recent, window, profiles

    def offer(self, story: LiveStory, serial: int, author: int, wording: int) -> None:
        entities = self._window.entities_of(serial)
        if self._profiles.coverage(story.number, entities) < story.min_sample_coverage:
            return
        if wording in [sample.wording for sample in story.samples]:
            return
        if text := self._recent.text_of(serial):
            story.samples.append(Sample(self._recent.ids[serial], author, wording, entities, text.decode()))
            if len(story.samples) > MAX_SAMPLES:
                self.prune(story)

    def prune(self, story: LiveStory) -> None:
        def coverage(sample: Sample) -> float:
            return self._profiles.coverage(story.number, sample.entities)

        story.samples = varied(sorted(story.samples, key=coverage, reverse=True))[:KEPT_SAMPLES]
        is_full = len(story.samples) == KEPT_SAMPLES
        story.min_sample_coverage = MIN_RELATIVE_COVERAGE * coverage(story.samples[-1]) if is_full else 0.0


def varied(samples: list[Sample]) -> list[Sample]:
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
