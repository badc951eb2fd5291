"""Chooses the post that gives a story its title, and the posts that are its developments.

Both are state, chosen at times that follow from the log. A title could otherwise change with every reading.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from hubbub.stories.admission._clock import Clock
from hubbub.stories.admission.recent import RecentPosts
from hubbub.stories.cooccurrence._names import Names
from hubbub.stories.cooccurrence._window import Window
from hubbub.stories.presentation import rules
from hubbub.stories.presentation.redaction import BlockedNames
from hubbub.stories.tracking._profiles import Profiles
from hubbub.stories.tracking.rules import PROFILE_SIZE
from hubbub.stories.tracking.story import LiveStory, Sample
from hubbub.text.titles import ELLIPSIS, count_words, title_of

_QUOTATION = re.compile(r'"[^"]*"|“[^”]*”|‘[^’]*’')
_PERSONAL_PRONOUN = re.compile(r"\b(?:i|me|my|we|our|you|your|u|ur|y['’]?all)\b", re.IGNORECASE)


@dataclass
class TitleChooser:
    _clock: Clock
    _recent: RecentPosts
    _names: Names
    _window: Window
    _profiles: Profiles
    _blocked: BlockedNames

    def begin(self, story: LiveStory) -> None:
        story.reviewed_at, story.reviewed_posts, story.reviewed_serial = (
            self._clock.now,
            story.posts,
            self._window.end,
        )
        self.choose(story)

    def choose(self, story: LiveStory, latest: Sequence[int] = ()) -> None:
        """`latest` are the serials of its latest posts, which may have moved the story on."""
        key, terms = self._names.key, defaultdict[str, float](float)
        for entity, weight in self._profiles.terms(story.number, PROFILE_SIZE).items():
            terms[key(entity)] += weight * (1 - rules.LATEST_SHARE if latest else 1)
        for entity, weight in self._profiles.terms_of_posts(latest).items():
            terms[key(entity)] += weight * rules.LATEST_SHARE
        by_coverage = sorted(
            latest, key=lambda serial: -sum(terms[key(each)] for each in self._window.entities_of(serial))
        )
        candidates = [*story.samples, *self._samples(by_coverage[: rules.LATEST_CANDIDATES])]
        candidates += [sample for _, sample in story.developments[-1:]]
        to_beat = self._quality(story.title, terms) * rules.TITLE_MARGIN if story.title else 0.0
        if not to_beat:
            story.title = None
        if best := self._best(candidates, terms, max(to_beat, rules.MIN_TITLE_QUALITY)):
            story.title = best
        if story.title and not story.developments:
            story.developments.append((self._time_of(story.title), story.title))

    def review_if_due(self, story: LiveStory) -> bool:
        """Whether it was due."""
        now = self._clock.now
        if story.title and story.posts < story.reviewed_posts + rules.REVIEW_POSTS:
            return False
        pause = min(max((now - story.started_at) / 2, rules.MIN_REVIEW_PAUSE), rules.MAX_REVIEW_PAUSE)
        if story.posts == story.reviewed_posts or now - story.reviewed_at < pause:
            return False
        latest, earlier = self._latest_and_earlier(story)
        story.reviewed_posts, story.reviewed_at = story.posts, now
        # Until there are enough new posts to show a development, they are left to gather.
        if len(latest) >= 2 * rules.NEW_ENTITY_POSTS:
            story.reviewed_serial = self._window.end
            self._find_development(story, latest, earlier)
            self.choose(story, latest)
        else:
            self.choose(story)
        return True

    def _latest_and_earlier(self, story: LiveStory) -> tuple[list[int], list[int]]:
        latest: list[int] = []
        earlier: list[int] = []
        for serial in self._profiles.posts_of(story.number):
            posts, cap = (
                (latest, rules.LATEST_POSTS)
                if serial >= story.reviewed_serial
                else (earlier, rules.EARLIER_POSTS)
            )
            if len(posts) < cap and self._window.facts(serial).weight >= rules.ORIGINAL_WEIGHT:
                posts.append(serial)
            elif len(earlier) == rules.EARLIER_POSTS:
                break
        return latest, earlier

    def _find_development(self, story: LiveStory, latest: list[int], earlier: list[int]) -> None:
        if len(earlier) < rules.NEW_ENTITY_POSTS:
            return
        entities_of, key = self._window.entities_of, self._names.key
        now = Counter(entity for serial in latest for entity in entities_of(serial))
        before = Counter(entity for serial in earlier for entity in entities_of(serial))
        reported = {entity.key for _, sample in story.developments for entity in sample.found}
        needed = max(rules.NEW_ENTITY_POSTS, rules.NEW_ENTITY_SHARE * len(latest))
        new = {
            entity: posts / len(latest)
            for entity, posts in now.items()
            if posts >= needed
            and posts / len(latest) >= rules.NEW_ENTITY_LIFT * before[entity] / len(earlier)
            and key(entity) not in reported
        }
        with_new = [
            serial for serial in latest if len(new.keys() & entities_of(serial)) >= rules.NEW_ENTITIES
        ]
        terms = {key(entity): share for entity, share in new.items()}
        if best := self._best(self._samples(with_new[::-1]), terms, rules.MIN_TITLE_QUALITY):
            story.add_development(self._time_of(best), best)

    def _samples(self, serials: Sequence[int]) -> list[Sample]:
        samples = []
        for serial in serials:
            if text := self._recent.text_of(serial):
                facts = self._window.facts(serial)
                samples.append(
                    Sample(self._recent.ids[serial], facts.author, facts.wording, [], text.decode())
                )
        return samples

    def _best(self, samples: Sequence[Sample], terms: dict[str, float], to_beat: float) -> Sample | None:
        best = None
        for sample in samples:
            if (quality := self._quality(sample, terms)) > to_beat:
                best, to_beat = sample, quality
        # The numbers of entities are reused, and are kept up to date only in a story's samples.
        return best and replace(best, entities=[])

    def _quality(self, sample: Sample, terms: dict[str, float]) -> float:
        """How much of the story the post's sentence tells, times how far it reads as a report."""
        title = title_of(sample.post.text)
        folded = title.casefold()
        named = [
            terms[entity.key]
            for entity in sample.found
            if terms.get(entity.key) and entity.form.lstrip("#").casefold() in folded
        ]
        if len(named) < rules.MIN_TITLE_ENTITIES or self._blocked.occur_in(title):
            return 0.0
        return math.sqrt(sum(weight * weight for weight in named)) * _report_quality(title, sample)

    def _time_of(self, sample: Sample) -> float:
        return min(sample.post.time.timestamp(), self._clock.now) if sample.post.time else self._clock.now


def _report_quality(title: str, sample: Sample) -> float:
    """From 0 to 1. Each sign of a reaction, an appeal or a fragment lowers it."""
    post, unquoted, words = sample.post, _QUOTATION.sub("", title), count_words(title)
    signs = (
        (0.4, sample.extraction.language == "en" and _PERSONAL_PRONOUN.search(unquoted)),
        (0.5, "?" in unquoted),
        (0.6, "!" in unquoted),
        (0.6, title.endswith(ELLIPSIS)),
        (0.6, title.isupper()),
        (0.6, post.reply_to or post.text.startswith("@")),
        (0.7, post.bot),
        (0.8, words > 20),
    )
    quality = math.prod(factor for factor, is_shown in signs if is_shown) * 0.75 ** title.count("@")
    return quality * min(1.0, words / 8) / math.sqrt(1 + math.exp(min(-sample.traits.news, 50)))
