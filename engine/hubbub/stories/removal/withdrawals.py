"""Applies a deletion, an account's withdrawal or an edit to every post and story that it touches."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from hubbub.stories.admission.recent import RecentPosts, pack
from hubbub.stories.admission.references import AUTHOR, POST, QUOTE_OF, REPOST_OF
from hubbub.stories.cooccurrence._names import Names
from hubbub.stories.cooccurrence._window import Window
from hubbub.stories.presentation.changes import ChangeLog
from hubbub.stories.presentation.corrections import AuthorWithdrawal, Corrections, Json, corrected
from hubbub.stories.presentation.feed import Feed
from hubbub.stories.presentation.titles import TitleChooser
from hubbub.stories.removal.removal import Removal
from hubbub.stories.tracking.samples import Sampler
from hubbub.stories.tracking.story import LiveStory, Sample
from hubbub.text.attachments import without_quoted_entities
from hubbub_schemas.extraction import Extraction
from hubbub_schemas.posts import Post

Rewrite = Callable[[Post, Extraction], tuple[Post, Extraction]]


@dataclass
class Withdrawals:
    _recent: RecentPosts
    _names: Names
    _window: Window
    _sampler: Sampler
    _titles: TitleChooser
    _feed: Feed
    _changes: ChangeLog
    _removal: Removal
    corrections: Corrections = field(default_factory=Corrections)
    keeps_corrections: bool = False

    def delete_post(self, post_id: str) -> None:
        """`post_id` may be one of its other ids."""
        self._delete([post_id, *self._ids_with(POST + post_id)])

    def delete_author(self, author: str, withdrawal: AuthorWithdrawal, held: list[str]) -> None:
        """`held` are the ids of the author's posts that wait to be admitted."""
        self._changes.withdraw_author(author)
        if self.keeps_corrections:
            self.corrections.authors[author] = withdrawal
        recent = [self._recent.ids[serial] for serial in self._window.posts_by([author])]
        if ids := [*held, *recent, *self._ids_with(AUTHOR + author)]:
            self._delete(ids)

    def _delete(self, ids: list[str]) -> None:
        recent, originals = self._recent, dict.fromkeys(ids)
        gone = originals | {each: None for id_ in originals for each in self._ids_with(REPOST_OF + id_)}
        for id_ in originals:
            recent.add_tombstone(id_)
            quoting = self._rewrite(QUOTE_OF + id_, without_quote)
            # Readers need a notice if a post quotes this one, or if it is so old that its reposts may be
            # forgotten. Those of a recent post are recent too, and are deleted with it.
            if self.keeps_corrections and (quoting or id_ not in recent.ids):
                self.corrections.still_referenced.append(id_)
        self._report_deleted(gone)
        serials = [serial for serial in map(recent.ids.find, gone) if serial >= 0]
        showing = self._stories_with(POST + id_ for id_ in gone)
        if serials or showing:
            self._removal.remove_posts(serials, showing, lambda sample: sample.id in gone)

    def _report_deleted(self, ids: Iterable[str]) -> None:
        for id_ in ids:
            self._changes.withdraw(id_)
            if self.keeps_corrections:
                self.corrections.deleted.append(id_)

    def shown_version(self, post_id: str) -> Post | None:
        return next(
            (each.post for _, each in self._feed.shown.samples_with(POST + post_id) if each.id == post_id),
            None,
        )

    def replace_text(self, post: Post, found: Extraction, *, is_counted_again: bool) -> list[LiveStory]:
        """Puts an edit in place of a post's text, in its copies too. Returns the stories that show it."""
        showing = self._stories_with([POST + post.id])
        if post.noindex:
            self._stop_quoting(post.id)
            return []
        if self.keeps_corrections:
            self.corrections.edited[post.id] = post
        if not is_counted_again:
            self._changes.add_post(post)
        edited = {post.id: post.model_dump(mode="json")}
        self._rewrite(REPOST_OF + post.id, lambda copy, _: (_with_edit(copy, edited), found))
        self._rewrite(
            QUOTE_OF + post.id, lambda copy, own: (_with_edit(copy, edited), without_quoted_entities(own))
        )
        for story in showing:
            if is_counted_again:
                # It is offered to the story again, with its new entities.
                story.samples = [sample for sample in story.samples if sample.id != post.id]
                story.min_sample_coverage = 0.0
            self._revise(story, lambda sample: sample.id == post.id, lambda *_: (post, found))
        return showing

    def _stop_quoting(self, post_id: str) -> None:
        """For a post that an edit made `noindex`. Its text is removed, but it and its reposts still count."""
        gone = dict.fromkeys([post_id, *self._ids_with(REPOST_OF + post_id)])
        self._rewrite(QUOTE_OF + post_id, without_quote)
        self._report_deleted(gone)
        for id_ in gone:
            self._recent.erase_text(self._recent.ids.find(id_))
        showing = self._stories_with(POST + id_ for id_ in gone)
        self._removal.remove_posts([], showing, lambda sample: sample.id in gone)

    def _rewrite(self, reference: str, rewrite: Rewrite) -> bool:
        """Changes the text of the posts with that reference, not their counts. False if there are none."""
        serials, stories = self._recent.serials_with(reference), self._stories_with([reference])
        for serial in serials:
            if self._recent.has_text(serial):
                self._recent.replace_text(serial, *rewrite(*self._recent.read(serial)))
        for story in stories:
            self._revise(story, lambda sample: reference in sample.references, rewrite)
        return bool(serials or stories)

    def _revise(self, story: LiveStory, is_changed: Callable[[Sample], bool], rewrite: Rewrite) -> None:
        def revised(sample: Sample) -> Sample:
            if not is_changed(sample):
                return sample
            post, found = rewrite(sample.post, sample.extraction)
            keys = {entity.key for entity in found.entities}
            entities = [entity for entity in sample.entities if self._names.key(entity) in keys]
            return replace(sample, entities=entities, text=pack(post, found).decode())

        story.revise_shown(revised)
        self._sampler.find_cards(story)
        self._titles.review_edited(story)
        self._feed.texts_changed(story.number)

    def _ids_with(self, reference: str) -> list[str]:
        recent = [self._recent.ids[serial] for serial in self._recent.serials_with(reference)]
        return recent + [sample.id for _, sample in self._feed.shown.samples_with(reference)]

    def _stories_with(self, references: Iterable[str]) -> list[LiveStory]:
        shown = self._feed.shown
        stories = {story.number: story for each in references for story, _ in shown.samples_with(each)}
        return [stories[number] for number in sorted(stories)]


def without_quote(post: Post, found: Extraction) -> tuple[Post, Extraction]:
    return post.model_copy(update={"quoted_text": None}), without_quoted_entities(found)


def _with_edit(copy: Post, edited: dict[str, Json]) -> Post:
    return Post.model_validate(corrected(copy.model_dump(mode="json"), (), edited))
