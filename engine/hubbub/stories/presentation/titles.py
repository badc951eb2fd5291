"""Chooses the post that gives a story its title, and the posts that are its developments.

Both are saved with the story and chosen at times that follow from the log, so reading never changes them.
"""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass

from hubbub.stories.admission._clock import Clock
from hubbub.stories.admission.blocked_names import BlockedNames
from hubbub.stories.admission.recent import RecentPosts
from hubbub.stories.cooccurrence._names import Names
from hubbub.stories.cooccurrence._window import Window
from hubbub.stories.presentation import rules
from hubbub.stories.tracking._profiles import Profiles
from hubbub.stories.tracking.rules import PROFILE_SIZE
from hubbub.stories.tracking.story import LiveStory, Sample
from hubbub.text.attachments import whole_text
from hubbub.text.titles import title_of


@dataclass
class TitleChooser:
    _clock: Clock
    _recent: RecentPosts
    _names: Names
    _window: Window
    _profiles: Profiles
    _blocked: BlockedNames

    def begin(self, story: LiveStory) -> None:
        story.reviewed_at, story.reviewed_posts = self._clock.now, story.posts
        story.first_new_serial = self._window.end
        self.choose(story)

    def offer_report(self, story: LiveStory, serial: int) -> None:
        """A publisher's report that has just joined need not wait for the next review."""
        if not (story.title and story.title.post.from_publisher):
            self.choose(story, [serial])

    def is_due(self, story: LiveStory) -> bool:
        if story.posts < story.reviewed_posts + (rules.REVIEW_POSTS if story.title else 1):
            return False
        now = self._clock.now
        pause = rules.REVIEW_PAUSE_SHARE * (now - story.started_at) if story.title else 0
        return now - story.reviewed_at >= min(max(pause, rules.MIN_REVIEW_PAUSE), rules.MAX_REVIEW_PAUSE)

    def review(self, story: LiveStory) -> None:
        story.reviewed_posts, story.reviewed_at = story.posts, self._clock.now
        serials = self._profiles.posts_of(story.number)
        new = [serial for serial in serials[: rules.LATEST_POSTS] if serial >= story.first_new_serial]
        self.choose(story, serials)
        # Until there are enough new posts to show a development, they stay new for the next review.
        if len(new) >= 2 * rules.RISING_POSTS:
            earlier = [serial for serial in serials if serial < story.first_new_serial]
            self._find_development(story, new, earlier[: rules.EARLIER_POSTS])
            story.first_new_serial = self._window.end

    def choose(self, story: LiveStory, serials: Sequence[int] = ()) -> None:
        """Keeps or replaces the title. `serials` are recent posts of the story to consider, newest first."""
        # A large story needs more new posts to change its title, so that a thread on a side issue cannot.
        enough = max(rules.LATEST_POSTS, story.posts // rules.LATEST_PART)
        latest = serials[:enough]
        latest_share = rules.LATEST_SHARE * len(latest) / enough
        leading, profile_share = self._profiles.terms(story.number, PROFILE_SIZE), 1 - latest_share
        weights = {entity: weight * profile_share for entity, weight in leading.items()}
        for entity, weight in self._profiles.terms_of_posts(latest).items():
            weights[entity] = weights.get(entity, 0.0) + weight * latest_share
        by_key = dict(zip(map(self._names.key, weights), weights.values(), strict=True))
        to_beat = _score(story.title, by_key) * rules.TITLE_MARGIN if story.title else 0.0
        candidates = [
            *story.samples,
            *(sample for _, sample in story.developments),
            *self._best_covering(story, latest[: rules.LATEST_POSTS], weights),
        ]
        if best := self._best(candidates, by_key, max(to_beat, rules.MIN_TITLE_SCORE)):
            story.title = best
            if best.report_quality >= rules.MIN_DEVELOPMENT_REPORT:
                story.add_development(self._time_of(best), best)
        elif not to_beat:
            story.title = None

    def review_edited(self, story: LiveStory) -> None:
        """The text of its title or of a development may have changed."""
        story.developments = [
            (time, each) for time, each in story.developments if each.title_keys and not each.post.sensitive
        ]
        self.drop_blocked(story)
        self.choose(story)

    def drop_blocked(self, story: LiveStory) -> bool:
        """Returns whether its title or a development held a blocked name."""
        before = story.title, len(story.developments)
        story.developments = [each for each in story.developments if not self._is_blocked(each[1])]
        if story.title and self._is_blocked(story.title):
            story.title = None
            self.choose(story)
        return before != (story.title, len(story.developments))

    def _find_development(self, story: LiveStory, new: list[int], earlier: list[int]) -> None:
        if len(earlier) < rules.RISING_POSTS:
            return
        earlier_uses = self._window.count_authors(earlier, rules.COUNTED_COPIES)
        needed = max(rules.RISING_POSTS, rules.RISING_SHARE * len(new))
        rising: dict[int, float] = {
            entity: uses
            for entity, uses in self._window.count_authors(new, rules.COUNTED_COPIES).items()
            if uses >= max(needed, rules.RISING_LIFT * earlier_uses.get(entity, 0) * len(new) / len(earlier))
        }
        if len(rising) < rules.RISING_ENTITIES:
            return
        key = self._names.key
        subject = set(map(key, self._profiles.terms(story.number, rules.LEADING_ENTITIES)))
        reports = [
            sample
            for sample in self._best_covering(story, new[::-1], rising)
            if story.is_new_development(sample)
            and len(subject.intersection(sample.title_keys)) >= rules.MIN_TITLE_ENTITIES
            and sample.report_quality >= rules.MIN_DEVELOPMENT_REPORT
        ]
        if best := self._best(reports, {key(entity): uses for entity, uses in rising.items()}, 0.0):
            story.add_development(self._time_of(best), best)

    def _best_covering(
        self, story: LiveStory, serials: Sequence[int], weights: dict[int, float]
    ) -> list[Sample]:
        """The few posts whose entities weigh the most, one for each wording."""
        known = {sample.id: sample for sample in story.samples}
        samples: dict[int, Sample] = {}
        for serial in self._window.heaviest_first(serials, weights):
            facts = self._window.facts(serial)
            if facts.wording not in samples and self._recent.has_text(serial):
                samples[facts.wording] = known.get(self._recent.ids[serial]) or Sample.of(
                    *self._recent.read(serial), facts.author, facts.wording, []
                )
                if len(samples) == rules.LATEST_CANDIDATES:
                    break
        return list(samples.values())

    def _best(self, samples: Iterable[Sample], weights: dict[str, float], to_beat: float) -> Sample | None:
        best = None
        for sample in samples:
            # These two upper bounds on the score cost less to find than it does, and rule out most posts.
            preference = _preference(sample)
            if _total_weight(sample.keys, weights) * preference <= to_beat:
                continue
            if _total_weight(sample.title_keys, weights) * preference <= to_beat:
                continue
            if (score := _score(sample, weights)) > to_beat and not self._is_blocked(sample):
                best, to_beat = sample, score
        if best:
            # The numbers of entities are reused, and are kept up to date only in a story's samples.
            best = copy(best)
            best.entities = []
        return best

    def _is_blocked(self, sample: Sample) -> bool:
        """The title is checked too, since it spells a hashtag as separate words."""
        occur_in = self._blocked.occur_in
        return bool(self._blocked.names) and (
            occur_in(whole_text(sample.post)) or occur_in(title_of(sample.lead))
        )

    def _time_of(self, sample: Sample) -> float:
        return min(sample.post.time.timestamp(), self._clock.now) if sample.post.time else self._clock.now


def _score(sample: Sample, weights: dict[str, float]) -> float:
    """The weight of the entities that the post's sentence names, times how far it reads as a report."""
    named = [weights[key] for key in sample.title_keys if key in weights]
    if len(named) < rules.MIN_TITLE_ENTITIES or sample.report_quality < rules.MIN_TITLE_REPORT:
        return 0.0
    return sum(named) * sample.report_quality * _preference(sample)


def _total_weight(keys: Iterable[str], weights: dict[str, float]) -> float:
    return sum([weights[key] for key in keys if key in weights])


def _preference(sample: Sample) -> float:
    return 0.0 if sample.post.sensitive else rules.PUBLISHER_FACTOR if sample.post.from_publisher else 1.0
