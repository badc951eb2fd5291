# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Stream time, which no single post can move, and the two slower times that follow it."""

cimport cython
from libcpp.algorithm cimport sort

import orjson

from hubbub.stories.admission import rules

cdef size_t CLOCK_POSTS = rules.CLOCK_POSTS
cdef double MAX_RANKING_STEP = rules.MAX_RANKING_STEP
cdef double SLOW_GAP = rules.SLOW_GAP, GAP_POSTS = rules.GAP_POSTS
cdef double MAX_GAP_RATIO = rules.MAX_GAP_RATIO, MAX_JUMP = rules.MAX_JUMP


@cython.final
cdef class Clock:
    """`now` is the median of the last five posts' times. It is settled once five have come.

    The counts decay by `memory_time`, and the rates by `ranking_time`. Between two posts these advance by no
    more than a few seconds, unless the silence grows long. So a busy stream forgets by the minute, and a
    sparse one only as posts come. `slowness` is 1 unless posts are many minutes apart, and then says how much
    longer a silence must be to mean the same.
    """

    def __cinit__(self):
        self.slowness = self.max_slowness = 1

    def limit_slowness(self, double max_slowness):
        self.max_slowness = max_slowness
        self.update_slowness()

    @property
    def time(self):
        return None if self.times.empty() else self.now

    @property
    def is_live(self):
        return 2 * sum([delay < rules.LIVE_SECONDS for delay in self.delays]) > self.delays.size()

    @property
    def last_receipt(self):
        return 0.0 if self.times.empty() else self.times.back() + self.delays.back()

    def observe(self, double time, double received):
        """Takes note of a post. Its `time` is not past its receipt."""
        if self.is_settled:
            self.times.erase(self.times.begin())
            self.delays.erase(self.delays.begin())
        self.times.push_back(time)
        self.delays.push_back(received - time)
        self.in_order = self.times
        sort(self.in_order.begin(), self.in_order.end())
        cdef double median = self.in_order[(self.times.size() - 1) // 2]
        if not self.is_settled:
            # The first posts may be outvoted by a history. Only that can move stream time back.
            self.now = max(self.now, median) if self.is_live else median
            self.is_settled = self.times.size() == CLOCK_POSTS
            if self.is_settled:
                for index in range(1, CLOCK_POSTS):
                    gap = self.in_order[index] - self.in_order[index - 1]
                    self.add_gap(gap if gap < rules.MAX_FIRST_GAP else 0)
        else:
            if median > self.now:
                self.advance(median)
            self.add_gap(min(self.silence, MAX_GAP_RATIO * self.mean_gap + MAX_JUMP))
        self.silence = 0

    cdef void add_gap(self, double gap) noexcept:
        self.gaps = min(self.gaps + 1, GAP_POSTS)
        self.mean_gap += (gap - self.mean_gap) / self.gaps
        self.update_slowness()

    cdef void update_slowness(self) noexcept:
        self.slowness = max(1.0, min(self.mean_gap / SLOW_GAP, self.max_slowness))

    def idle(self, double elapsed, double now):
        if not self.times.empty() and min(now, self.now + elapsed) > self.now:
            self.advance(min(now, self.now + elapsed))

    cpdef advance(self, double time):
        """Moves on to a later time."""
        cdef double step = time - self.now, before = self.silence, after = before + step
        self.now, self.silence = time, after
        if after <= MAX_RANKING_STEP:  # This is nearly always so in a busy stream.
            self.memory_time += step
            self.ranking_time += step
        else:
            self.memory_time += slowed(before, after, rules.MAX_MEMORY_STEP, self.slowness)
            self.ranking_time += slowed(before, after, MAX_RANKING_STEP, self.slowness)

    def dump(self):
        state = self.now, self.memory_time, self.ranking_time, self.silence, self.times, self.delays
        return {"state": orjson.dumps(state), "gaps": orjson.dumps([self.mean_gap, self.gaps])}

    def restore(self, sections):
        state = orjson.loads(sections["state"])
        self.now, self.memory_time, self.ranking_time, self.silence, self.times, self.delays = state
        if not self.delays.size() == self.times.size() <= CLOCK_POSTS:
            raise ValueError("the clock has the times of too many posts")
        # A checkpoint of version 1 has none, and learns them from the next posts.
        self.mean_gap, self.gaps = orjson.loads(sections.get("gaps", b"[0, 0]"))
        if self.mean_gap < 0 or self.gaps < 0:
            raise ValueError("the clock has a negative gap")
        self.update_slowness()
        self.is_settled = self.times.size() == CLOCK_POSTS


cdef double slowed(double before, double after, double max_step, double slowness) except? -1:
    """How far a slower time advances while a silence grows from one length to another."""
    cdef double long_silence = rules.LONG_SILENCE
    cdef double start = min(before, max_step) + max(0.0, before / slowness - long_silence)
    return min(after, max_step) + max(0.0, after / slowness - long_silence) - start
