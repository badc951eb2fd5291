"""The path of one post: the clock, the counts, the nearest story, DynDens, and what follows from its sets."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hubbub.stories import rules
from hubbub.stories.births import Births
from hubbub.stories.facets import NO_STORY
from hubbub.stories.feed import Feed
from hubbub.stories.gate import LEAP, MISDATED, Arrival, Gate
from hubbub.stories.lifecycle import Lifecycle
from hubbub.stories.merit import merit
from hubbub.stories.recent import pack
from hubbub.stories.story import Sample
from hubbub.stories.world import World
from hubbub_schemas.extraction import Extraction
from hubbub_schemas.posts import Post

if TYPE_CHECKING:
    from hubbub.graphs.dyndens.tracker import SetChanges

TELL_EVERY = 10.0
LONGEST_BETWEEN_SWEEPS = 3_600.0
# A post has its second look by the time this many have followed it.
SECOND_LOOK_POSTS = 15_000
# In a fast stream, sweeps fall due by posts, and each refreshes about this many edges.
SWEPT_EDGES = 8_000


@dataclass(slots=True)
class Totals:
    posts: int = 0
    duplicates: int = 0
    late: int = 0
    blocked: int = 0
    deletions: int = 0
    edge_updates: int = 0
    bare: int = 0  # posts with too few entities to link any


@dataclass(slots=True)
class Schedule:
    """When the periodic work is next due, and where it got to."""

    sweep_memory: float = 0.0
    sweep_time: float = 0.0
    sweep_serial: int = 0
    sweeps: int = 0
    reconsidered: int = 0
    told_time: float = 0.0


class Pipeline:
    def __init__(self, world: World, lifecycle: Lifecycle, feed: Feed) -> None:
        self._world, self._lifecycle, self._feed = world, lifecycle, feed
        self._births = Births(world, lifecycle)
        self.gate, self.totals, self.schedule = Gate(), Totals(), Schedule()
        self.blocked_authors: frozenset[str] = frozenset()

    def receive(self, post: Post, extraction: Extraction, received: float) -> None:
        world, gate, post_id, posted = self._world, self.gate, post.id, post.time
        if post_id in world.recent.ids or (gate.held and gate.holds(post_id)):
            self.totals.duplicates += 1
            return
        self.totals.posts += 1
        stated = posted.timestamp() if posted else received
        time = stated if stated < received else received
        if post_id in world.recent.tombstones or post.author in self.blocked_authors:
            self.totals.blocked += 1
            self._pass_over(post)
        elif stated > received + MISDATED:
            self.totals.late += 1
            self._pass_over(post)
        elif time > world.clock.now + LEAP and world.clock.settled:
            traffic, arrival = world.traffic, Arrival(post, extraction, received, time)
            self._leap(gate.hold(arrival, traffic.hourly(traffic.posts) / 3_600))
        else:
            if gate.held:
                self.release_held()
            world.clock.vote(time, received)
            self._count(post, extraction, time)

    def _leap(self, arrivals: list[Arrival]) -> None:
        clock = self._world.clock
        if arrivals:
            clock.leap(min(arrival.time for arrival in arrivals))
            self.pass_time()
        for arrival in arrivals:
            clock.vote(arrival.time, arrival.received)
            self._count_held(arrival, arrival.time)

    def release_held(self) -> None:
        """The stream did not follow the held posts. Those only a little ahead count as of now."""
        now = self._world.clock.now
        for arrival in self.gate.release():
            if arrival.time > now + MISDATED:
                self.totals.late += 1
                self._pass_over(arrival.post)
            else:
                self._count_held(arrival, now)

    def _count_held(self, arrival: Arrival, time: float) -> None:
        """It may have been deleted, or its author blocked, while it was held."""
        post = arrival.post
        if post.id in self._world.recent.tombstones or post.author in self.blocked_authors:
            self.totals.blocked += 1
            self._pass_over(post)
        else:
            self._count(post, arrival.extraction, time)

    def _pass_over(self, post: Post) -> None:
        """Only its id is kept."""
        self._world.window.skip()
        self._world.recent.append(post.id, b"")

    def _count(self, post: Post, extraction: Extraction, time: float) -> None:
        world, clock = self._world, self._world.clock
        lateness = clock.now - time if time < clock.now else 0.0
        if lateness and lateness > rules.LATE_LIVES * world.settings.memory:
            self.totals.late += 1
            self._pass_over(post)
            return
        if not clock.settled and time > clock.now + MISDATED:
            time = clock.now
        self.pass_time()
        weight, candour = world.window.add(
            extraction.lines,
            extraction.fingerprint,
            post.author,
            merit(post, extraction),
            time,
            clock.memory - lateness,
            clock.pace - lateness,
        )
        world.traffic.add(weight, candour)
        is_bare = extraction.lines.find("\n", 0, -1) < 0  # one entity at most
        self.totals.bare += is_bare
        serial = world.recent.append(post.id, b"" if is_bare else pack(post, extraction))
        if story := world.profiles.welcome(serial, rules.JOIN):
            self._lifecycle.assign(serial, story)
        if updates := world.weights.take_updates():
            self._update_graph(*updates)
            if not story and (waiting := world.facets.waiting_on(*updates[:2])):
                self._births.place(waiting)
        if is_full := world.weights.passes_a_cap():
            self.enforce_caps()
        if is_full or updates or story:
            self._lifecycle.settle()

    def update_graph(self) -> None:
        """Gives DynDens the weights that changed."""
        if updates := self._world.weights.take_updates():
            self._update_graph(*updates)

    def _update_graph(self, us: list[int], vs: list[int], weights: list[int]) -> None:
        self.totals.edge_updates += len(weights)
        before = self._world.tracker.threshold
        self.follow(self._world.tracker.set_weights(us, vs, weights), before)

    def follow(self, changes: "SetChanges", threshold_before: float) -> None:
        tracker = self._world.tracker
        if tracker.threshold != threshold_before:
            self._feed.threshold_changed(tracker.reason)
        if changes[0] or changes[1]:
            self._births.follow(changes, shelve=tracker.threshold > threshold_before)

    def pass_time(self) -> None:
        """Does what has fallen due, looking once a second of stream time."""
        world, clock, schedule = self._world, self._world.clock, self.schedule
        world.counts.advance(clock.memory)
        if -1 < clock.now - world.traffic.time < 1 and world.window.end < schedule.sweep_serial:
            return
        world.traffic.follow(clock)
        if clock.memory >= schedule.sweep_memory or clock.now >= schedule.sweep_time:
            self.sweep()
        elif world.window.end >= schedule.sweep_serial:
            self.sweep(turns=1 + len(world.weights) // SWEPT_EDGES)
        if clock.now - schedule.told_time >= TELL_EVERY:
            schedule.told_time = clock.now
            for number in sorted(self._feed.untold):
                self._feed.update_if_due(world.stories[number])

    def sweep(self, turns: int = 1) -> None:
        """Refreshes the edges, or one part in `turns` of them, and gives recent posts their second look."""
        world, schedule, settings = self._world, self.schedule, self._world.settings
        schedule.sweep_memory = world.clock.memory + min(rules.SWEEP_EVERY, settings.memory / 20)
        schedule.sweep_time = world.clock.now + min(LONGEST_BETWEEN_SWEEPS, settings.story_idle / 4)
        schedule.sweep_serial = world.window.end + rules.SWEEP_POSTS
        schedule.sweeps += 1
        self._lifecycle.review()
        first = max(schedule.reconsidered, world.window.start)
        due = world.window.first_since(first, world.clock.memory - rules.SECOND_LOOK)
        schedule.reconsidered = max(due, world.window.end - SECOND_LOOK_POSTS)
        self._lifecycle.reconsider(range(first, schedule.reconsidered))
        world.weights.sweep(settings.max_edges, schedule.sweeps, turns)
        self.update_graph()
        before = world.tracker.threshold
        self.follow(world.tracker.review(), before)
        self._lifecycle.settle()

    def enforce_caps(self) -> None:
        world, settings = self._world, self._world.settings
        world.counts.limit_pairs(settings.max_pairs)
        if len(world.counts) > settings.max_entities:
            self.forget(world.counts.weakest(settings.max_entities * 3 // 4))
        if len(world.weights) > settings.max_edges:
            world.weights.sweep(settings.max_edges * 7 // 8)
            self.update_graph()

    def withdraw(self, serials: list[int], unwanted: Callable[[Sample], bool]) -> None:
        """Takes recent posts back out of everything, and stops showing older ones."""
        world = self._world
        showing = [story for story in world.stories.values() if any(map(unwanted, story.samples))]
        for story in showing:
            story.samples = [sample for sample in story.samples if not unwanted(sample)]
            story.sample_bar = 0.0
            self._feed.touch(story.number)
        for serial in serials:
            if world.profiles.story_of(serial):
                self._lifecycle.assign(serial, NO_STORY)
            world.window.retract(serial)
            world.recent.erase_text(serial)
        self.update_graph()
        self._tell_now([story.number for story in showing])

    def block(self, keys: set[str]) -> None:
        if entities := self._world.counts.names.block(keys):
            self._tell_now(self.forget(entities))

    def _tell_now(self, numbers: list[int]) -> None:
        self._lifecycle.settle()
        for number in numbers:
            if number in self._feed.untold:
                self._feed.updated(self._world.stories[number])

    def forget(self, entities: list[int]) -> list[int]:
        """Takes entities out of every table. Returns the stories in which they mattered."""
        world, gone = self._world, set(entities)
        world.window.forget(entities)
        changed = world.profiles.forget(entities)
        world.counts.forget(entities)
        for story in world.stories.values():
            for sample in story.samples:
                if not gone.isdisjoint(sample.entities):
                    sample.entities = [entity for entity in sample.entities if entity not in gone]
                    self._feed.redraw(story.number)
        for number in changed:
            self._feed.touch(number)
            self._lifecycle.stir(number)
        self._feed.redraw_touched()
        world.weights.sweep(world.settings.max_edges)
        self.update_graph()
        world.facets.forget(gone)
        return changed
