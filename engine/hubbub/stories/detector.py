"""The detector of one stream. `add_posts` and `_count` show every step that a post takes."""

import struct
from collections.abc import Iterable
from typing import Self

from hubbub.stories import diagnosis, version
from hubbub.stories.admission import recent as recent_posts
from hubbub.stories.admission._clock import Clock
from hubbub.stories.admission._traffic import Traffic
from hubbub.stories.admission.admission import Admission, Admitted, max_slowness
from hubbub.stories.admission.blocked_names import BlockedNames
from hubbub.stories.admission.boilerplate import MAX_ENTRIES, Boilerplate
from hubbub.stories.admission.post_weight import post_weight
from hubbub.stories.admission.recent import RecentPosts
from hubbub.stories.admission.references import authors_of
from hubbub.stories.admission.replies import Parents, without_addressees
from hubbub.stories.admission.rules import MAX_HELD
from hubbub.stories.checkpoint import container
from hubbub.stories.checkpoint.sections import Header, Part, dump_parts, read_header, restore_parts
from hubbub.stories.cooccurrence._counts import Counts
from hubbub.stories.cooccurrence._weights import Weights
from hubbub.stories.cooccurrence._window import Window
from hubbub.stories.cooccurrence.graph import NO_CHANGES, EntityGraph
from hubbub.stories.maintenance import Maintenance
from hubbub.stories.presentation.changes import ChangeLog
from hubbub.stories.presentation.corrections import AuthorWithdrawal
from hubbub.stories.presentation.feed import Feed
from hubbub.stories.presentation.titles import TitleChooser
from hubbub.stories.presentation.views import StoryViews
from hubbub.stories.ranking.order import Ranker, Rated
from hubbub.stories.ranking.rating import Rater
from hubbub.stories.removal.removal import Removal
from hubbub.stories.removal.withdrawals import Withdrawals, without_quote
from hubbub.stories.tracking._profiles import Profiles
from hubbub.stories.tracking.births import Births
from hubbub.stories.tracking.edits import Edits
from hubbub.stories.tracking.lifecycle import Lifecycle, OnTag
from hubbub.stories.tracking.story import LiveStory, as_datetime
from hubbub.stories.tracking.subgraph_owners import NO_STORY, SubgraphOwners
from hubbub.text.attachments import count_attached
from hubbub_schemas.controls import AutoBounds, Blocklist, Threshold, ThresholdChange
from hubbub_schemas.errors import InputError
from hubbub_schemas.extraction import Extraction
from hubbub_schemas.feed import FeedEvent
from hubbub_schemas.posts import DEFAULT_STREAM, Post
from hubbub_schemas.settings import DetectionSettings
from hubbub_schemas.state import DetectorStatus, TableSize
from hubbub_schemas.stories import StoryDetail


class Detector:
    """Finds the stories of one stream.

    It is a fold: the same calls that change it give the same events, however the posts are batched, whatever
    is read in between, and across `dump` and `load`. `on_tag(post id, story id or None)` is called whenever a
    post is put in a story or taken out of one, except by a merge.
    """

    def __init__(
        self, settings: DetectionSettings, stream: str = DEFAULT_STREAM, *, on_tag: OnTag | None = None
    ) -> None:
        self._settings, self._blocklist = settings, Blocklist()
        self._loaded_rules_version = version.RULES_VERSION
        # The ranking is kept between readings. Every method that changes the detector clears it.
        self._ranked: list[Rated] | None = None

        # The tables.
        clock = self._clock = Clock()
        clock.limit_slowness(max_slowness(settings))
        traffic = self._traffic = Traffic()
        recent = self._recent = RecentPosts()
        self._boilerplate = Boilerplate()
        parents = self._parents = Parents(recent)
        counts = self._counts = Counts()
        weights = self._weights = Weights(counts)
        window = self._window = Window(counts, weights, recent_posts.MAX_POSTS)
        graph = self._graph = EntityGraph(settings, counts, weights)
        profiles = self._profiles = Profiles(counts, window)
        owners = self._owners = SubgraphOwners()
        blocked = self._blocked = BlockedNames()
        edits = self._edits = Edits()
        changes = self._changes = ChangeLog()
        stories = self._stories = dict[int, LiveStory]()

        # The steps that work on them.
        self._admission = Admission(settings, clock, traffic, recent)
        rater = Rater(clock, traffic, weights, profiles, edits)
        self._ranker = Ranker(clock, profiles, stories, rater)
        titles = self._titles = TitleChooser(clock, recent, counts.names, window, profiles, blocked)
        views = self._views = StoryViews(counts.names, weights, graph, profiles, owners, blocked)
        feed = self._feed = Feed(stream, clock, graph, stories, rater, titles, views, changes)
        lifecycle = Lifecycle(
            settings, clock, recent, parents, window, profiles, owners, stories, edits, feed, on_tag
        )
        births = Births(settings, clock, weights, profiles, owners, stories, lifecycle, feed)
        self._lifecycle, self._births = lifecycle, births
        self._removal = Removal(
            settings,
            recent,
            counts,
            weights,
            window,
            graph,
            profiles,
            owners,
            stories,
            lifecycle,
            births,
            blocked,
            titles,
            views,
            feed,
        )
        self._withdrawals = Withdrawals(
            recent, counts.names, window, lifecycle.sampler, titles, feed, changes, self._removal
        )
        self._maintenance = Maintenance(
            settings,
            clock,
            traffic,
            counts,
            weights,
            window,
            graph,
            lifecycle,
            births,
            self._ranker,
            feed,
            self._removal,
        )

    def add_posts(self, items: Iterable[tuple[Post, Extraction, float]]) -> None:
        """Each item is a post with an id, its entities, and when it was received in seconds since 1970."""
        self._add(self._admission.admit(items, self._apply_edit))

    def _add(self, admitted: Iterable[Admitted]) -> None:
        self._ranked = None
        for post, extraction, time in admitted:
            if time is None:
                self._window.skip()
                self._recent.append(post, None)
            else:
                self._maintenance.do_what_is_due()
                post, extraction = self._strip(post, extraction, time)
                self._count(post, extraction, time)

    def _strip(self, post: Post, extraction: Extraction, time: float) -> tuple[Post, Extraction]:
        """Leaves out a deleted post that it quotes, its boilerplate, its addressees and blocked names."""
        if post.quoted_text and post.quote_of in self._recent.tombstones:
            post, extraction = without_quote(post, extraction)
        extraction = without_addressees(post, self._boilerplate.strip(post, extraction, time))
        return post, self._blocked.strip(post, extraction)

    def _apply_edit(self, post: Post, extraction: Extraction) -> bool:
        """A recent post is taken back and counted again, at its first time. An older one keeps its counts.

        Returns whether a story shows the post.
        """
        serial, shown = self._recent.ids.find(post.id), self._withdrawals.shown_version(post.id)
        facts = self._window.facts(serial) if serial >= 0 else None
        counted_at = facts.time if facts and facts.weight else None
        # An edit keeps the time of the original, where that is still known.
        time = as_datetime(counted_at) if counted_at else post.time or post.edited_at
        if shown:
            time = shown.time
        post, extraction = self._strip(post.model_copy(update={"time": time}), extraction, self._clock.now)
        self._recent.erase_text(serial)
        showing = self._withdrawals.replace_text(post, extraction, is_counted_again=counted_at is not None)
        if counted_at is not None:
            story = self._profiles.story_of(serial)
            self._removal.retract(serial, stays_shown=True)
            self._count(post, extraction, counted_at, serial, story)
            self._lifecycle.review_marked()
        self._feed.send_updates_now([story.number for story in showing])
        return shown is not None

    def _count(
        self,
        post: Post,
        extraction: Extraction,
        time: float,
        replaced: int = -1,
        former_story: int = NO_STORY,
    ) -> None:
        """For an edit, `replaced` and `former_story` are the serial and story of the earlier version."""
        # Count its entities and pairs, and weigh their edges again. Counts decay by memory time and rates by
        # ranking time, which are clocks that run slower than stream time in a sparse stream.
        clock = self._clock
        lateness = (clock.now - time) / clock.slowness if time < clock.now else 0.0
        memory_time, ranking_time = clock.memory_time - lateness, clock.ranking_time - lateness
        if replaced >= 0:
            _, memory_time, ranking_time, *_ = self._window.facts(replaced)
        weight, conversational = self._window.add(
            extraction.lines,
            extraction.fingerprint,
            post.author,
            post_weight(post, extraction),
            time,
            memory_time,
            ranking_time,
            count_attached(extraction) if post.links or post.media or post.quoted_text else 0,
            replaced,
        )
        has_pairs = extraction.lines.find("\n", 0, -1) >= 0  # Each entity has a line, so two or more.
        if replaced < 0:
            self._traffic.add(weight, conversational)
            self._admission.totals.without_pairs += not has_pairs
        serial = self._recent.append(post, extraction if has_pairs and not post.noindex else None)
        if (
            post.links
            or post.repost_of
            or post.quote_of
            or post.other_ids
            or post.author_number
            or post.noindex
        ):
            self._recent.references.add(serial, post)
        self._changes.add_post(post)

        # It joins a story that is similar enough, or that of the post that it answers.
        has_joined = self._lifecycle.place_new_post(serial, self._parents.add(serial, post), former_story)
        if has_joined and post.from_publisher:
            self._titles.offer_report(self._stories[self._profiles.story_of(serial)], serial)

        # DynDens takes the new weights, and the subgraphs that become dense may start stories.
        changes = self._graph.update()
        if changes is not NO_CHANGES:
            self._births.apply(changes)
            if not has_joined:
                self._births.retry_unowned(changes)

        # The stories that changed may now merge, fade or revive, and each of those makes an event.
        if is_full := self._weights.passes_a_cap():
            self._maintenance.enforce_caps()
        if is_full or has_joined or changes is not NO_CHANGES:
            self._lifecycle.review_marked()

    def tick(self, elapsed: float, now: float) -> None:
        """Lets `elapsed` seconds pass without a post, but not beyond `now`.

        Posts dated far ahead wait for the next ones to confirm their time. A tick says that none have come,
        so call `tick(0, now)` after the last post of a history.
        """
        if self.time is not None:
            self._clock.idle(elapsed, now)
            self._add(self._admission.admit_after_pause())
            self._maintenance.do_what_is_due()

    def delete_post(self, post_id: str) -> None:
        """The post and its reposts are shown no more, and count no more if they are recent or yet to come."""
        self._ranked = None
        self._admission.totals.deletions += post_id not in self._recent.tombstones
        self._withdrawals.delete_post(post_id)

    def delete_author(self, author: str, received: float = 0.0) -> None:
        """Deletes the posts of this `author` or `author_number`.

        A post that is added later is deleted too, if it was received before `received`.
        """
        self._ranked = None
        totals = self._admission.totals
        totals.deletions += author not in self._recent.withdrawn_authors
        totals.withdrawn_authors += 1
        self._recent.note_withdrawn_author(author, received)
        held = [each.post.id for each in self._admission.held if author in authors_of(vars(each.post))]
        withdrawal = AuthorWithdrawal(totals.withdrawn_authors, self.time or 0.0)
        self._withdrawals.delete_author(author, withdrawal, held)

    def set_blocklist(self, blocklist: Blocklist) -> None:
        """Replaces the list. What comes off it counts again from its next post."""
        self._ranked = None
        newly_blocked = frozenset(blocklist.authors) - self._admission.blocked_authors
        self._blocklist = blocklist.model_copy(deep=True)
        self._admission.blocked_authors = frozenset(blocklist.authors)
        if newly_blocked:
            self._removal.remove_authors(newly_blocked)
        self._removal.block_entities(blocklist.entities)

    def set_threshold(self, change: ThresholdChange) -> None:
        self._ranked = None
        changes = self._graph.set_threshold(change)
        if not changes.threshold_step:
            # Its mode, or the value that it returns to after overload, may have changed all the same.
            self._feed.threshold_changed()
        self._births.apply(changes)
        self._lifecycle.review_marked()

    def configure(self, settings: DetectionSettings) -> None:
        """Goes on under new settings. An operator's threshold stays, unless that setting itself changed."""
        if settings == self._settings:
            return
        old, self._settings, self._ranked = self._settings, settings, None
        self._admission.settings = self._lifecycle.settings = self._births.settings = settings
        self._removal.settings = self._maintenance.settings = settings
        self._clock.limit_slowness(max_slowness(settings))
        self._graph.configure(settings)
        if any(
            getattr(old, name) != getattr(settings, name) for name in ("density", "max_size", "max_subgraphs")
        ):
            self._owners.trim_former(settings.max_subgraphs)
            self._births.apply(self._graph.rebuild(settings))
        if settings.threshold != old.threshold:
            self.set_threshold(ThresholdChange(value=settings.threshold))
        self._maintenance.enforce_caps()
        self._maintenance.sweep()

    @property
    def time(self) -> float | None:
        """Stream time in seconds since 1970, or None before the first post."""
        return self._clock.time

    @property
    def seq(self) -> int:
        """The `seq` of the latest event."""
        return self._feed.seq

    def take_events(self) -> list[FeedEvent]:
        """The events since the last call."""
        return self._feed.take_events()

    def top(self, limit: int) -> list[StoryDetail]:
        """The best active stories that are worth listing."""
        listed = [(story, rating) for story, rating in self._rank() if story.active and rating.listed]
        return [self._views.detail(story, rating) for story, rating in listed[:limit]]

    def details(self) -> list[StoryDetail]:
        """Every active story, best first, and then every fading one."""
        return [self._views.detail(story, rating) for story, rating in self._rank()]

    def _rank(self) -> list[Rated]:
        if self._ranked is None:
            self._ranked = self._ranker.rank()
        return self._ranked

    def status(self) -> DetectorStatus:
        totals, dyndens = self._admission.totals, self._graph.dyndens
        active = sum(story.active for story in self._stories.values())
        why_no_stories = None
        if not any(story.active and rating.listed for story, rating in self._rank()):
            why_no_stories = diagnosis.about_posts(totals) or diagnosis.about_graph(
                self._settings, self._counts, self._weights, self._graph, self._stories
            )
        return DetectorStatus(
            time=None if self.time is None else as_datetime(self.time),
            seq=self.seq,
            posts=totals.posts,
            duplicates=totals.duplicates,
            late=totals.late,
            blocked=totals.blocked,
            deletions=totals.deletions,
            edge_updates=self._graph.edge_updates,
            entities=len(self._counts),
            edges=len(self._weights),
            stories={
                "active": active,
                "fading": len(self._stories) - active,
                "ended": len(self._feed.last_ended),
            },
            threshold=Threshold(
                value=dyndens.threshold,
                requested=dyndens.requested,
                auto=dyndens.auto and AutoBounds(min=dyndens.auto[0], max=dyndens.auto[1]),
                subgraphs=dyndens.core.output_count,
            ),
            blocklist=self._blocklist,
            tables=self._table_sizes(),
            why_no_stories=why_no_stories,
        )

    def _table_sizes(self) -> dict[str, TableSize]:
        settings, ended = self._settings, self._feed.last_ended
        sizes = {
            "entities": (len(self._counts), settings.max_entities),
            "pairs": (self._counts.pairs.size, settings.max_pairs),
            "edges": (len(self._weights), settings.max_edges),
            "subgraphs": (self._graph.dyndens.core.indexed_count, settings.max_subgraphs),
            "story_subgraphs": (len(self._owners.current), settings.max_subgraphs),
            "shelved_subgraphs": (len(self._owners.former), settings.max_subgraphs),
            "stories": (len(self._stories), settings.max_stories),
            "ended_stories": (len(ended), ended.maxlen or 0),
            "recent_posts": (len(self._window), recent_posts.MAX_POSTS),
            "recent_texts": (min(len(self._window), recent_posts.MAX_TEXTS), recent_posts.MAX_TEXTS),
            "held_posts": (len(self._admission.held), MAX_HELD),
            "boilerplate": (len(self._boilerplate), MAX_ENTRIES),
            "edited_posts": (len(self._recent.edited), recent_posts.MAX_EDITS),
            "withdrawn_authors": (len(self._recent.withdrawn_authors), recent_posts.MAX_WITHDRAWN_AUTHORS),
            "tombstones": (len(self._recent.tombstones), recent_posts.MAX_TOMBSTONES),
        }
        return {name: TableSize(size=size, cap=cap) for name, (size, cap) in sizes.items()}

    def dump(self) -> bytes:
        """The whole state, except events that have not been taken."""
        return container.encode(self._sections())

    @classmethod
    def load(cls, data: bytes, *, on_tag: OnTag | None = None) -> Self:
        """Raises InputError for damaged bytes, and NewerFormatError for those of a later release."""
        try:
            sections = container.decode(data)
            header = read_header(sections)
            detector = cls(header.settings, header.stream, on_tag=on_tag)
            restore_parts(detector._parts(), sections)
            ids, window = detector._recent.ids, detector._window
            if ids.end != window.end or len(ids.ring) != len(window):
                raise ValueError("the recent posts and their ids differ in number")
        except (ValueError, TypeError, LookupError, OverflowError, struct.error) as error:
            reason = str(error).partition("\n")[0]
            raise InputError(f"The detector's state is damaged ({reason}). Use an earlier one.") from error
        detector._blocklist, detector._loaded_rules_version = header.blocklist, header.rules_version
        detector._admission.blocked_authors = frozenset(header.blocklist.authors)
        detector._blocked.replace(header.blocklist.entities)
        return detector

    def _sections(self) -> dict[str, bytes]:
        header = Header(
            rules_version=version.RULES_VERSION,
            stream=self._feed.stream,
            settings=self._settings,
            blocklist=self._blocklist,
        )
        return dump_parts(header, self._parts())

    def _parts(self) -> dict[str, Part]:
        """By their names in a checkpoint. Each comes after those that it is checked against when restored."""
        return {
            "clock": self._clock,
            "traffic": self._traffic,
            "recent": self._recent,
            "parents": self._parents,
            "admission": self._admission,
            "boilerplate": self._boilerplate,
            "names": self._counts.names,
            "counts": self._counts,
            "graph": self._graph,
            "window": self._window,
            "profiles": self._profiles,
            "subgraph_owners": self._owners,
            "edits": self._edits,
            "lifecycle": self._lifecycle,
            "feed": self._feed,
            "changes": self._changes,
            "maintenance": self._maintenance,
        }
