"""Keeps for each story the few posts that it may show: those that best cover its profile."""

from dataclasses import replace

from hubbub.stories.admission.recent import RecentPosts
from hubbub.stories.cooccurrence._window import Window
from hubbub.stories.tracking._profiles import Profiles
from hubbub.stories.tracking.cards import BEST_CARD, card_quality
from hubbub.stories.tracking.story import LiveStory, Sample

MAX_SAMPLES, KEPT_SAMPLES = 14, 8
# A new sample must cover this share of what the weakest kept one does.
MIN_RELATIVE_COVERAGE = 0.9
# A better card for a link is sought only among this many of the first posts that share it.
COMPARED_CARDS = 20


class Sampler:
    def __init__(self, recent: RecentPosts, window: Window, profiles: Profiles) -> None:
        self._recent, self._window, self._profiles = recent, window, profiles

    def offer(self, story: LiveStory, serial: int, author: int, wording: int) -> None:
        entities = self._window.entities_of(serial)
        if self._profiles.coverage(story.number, entities) < story.min_sample_coverage:
            return
        if wording in [sample.wording for sample in story.samples]:
            return
        if self._recent.has_text(serial):
            story.samples.append(Sample.of(*self._recent.read(serial), author, wording, entities))
            if len(story.samples) > MAX_SAMPLES:
                self.prune(story)

    def offer_card(self, story: LiveStory, serial: int, key: str) -> None:
        link = story.links[key]
        to_beat = card_quality(link.source.post, key) if link.source else 0
        if to_beat == BEST_CARD or (to_beat > 1 and link.posts > COMPARED_CARDS):
            return
        if self._recent.has_text(serial):
            facts = self._window.facts(serial)
            sample = Sample.of(*self._recent.read(serial), facts.author, facts.wording, [])
            if card_quality(sample.post, key) > to_beat:
                link.source = sample

    def find_cards(self, story: LiveStory) -> None:
        """Finds a new card for each link that lost its card when a post was deleted or edited."""
        for key, link in story.links.items():
            if link.source and not card_quality(link.source.post, key):
                link.source = None
        if not (lacking := {key for key, link in story.links.items() if not link.source}):
            return
        for key in lacking:
            sharing = [each for each in story.samples if card_quality(each.post, key)]
            best = max(sharing, key=lambda each: card_quality(each.post, key), default=None)
            story.links[key].source = best and replace(best, entities=[])
        for serial in self._profiles.posts_of(story.number):
            if entry := self._recent.references.of.get(serial):
                for key in lacking.intersection(entry.link_keys):
                    self.offer_card(story, serial, key)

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
