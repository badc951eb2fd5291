# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Stream time, which no single post can move, and the two slower times that follow it."""

cimport cython
from libcpp.algorithm cimport sort

import orjson

from hubbub.stories.admission import rules

cdef size_t CLOCK_POSTS = rules.CLOCK_POSTS
cdef double MAX_RANKING_STEP = rules.MAX_RANKING_STEP


@cython.final
cdef class Clock:
    """`now` is the median of the last five posts' times. It is settled once five have come.

    The counts decay by `memory_time`, and the rates by `ranking_time`. Between two posts these advance by no
    more than a few seconds, unless the silence grows long. So a busy stream forgets by the minute, and a
    sparse one only as posts come.
    """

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
        elif median > self.now:
            self.advance(median)
        self.silence = 0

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
            self.memory_time += slowed(after, rules.MAX_MEMORY_STEP) - slowed(before, rules.MAX_MEMORY_STEP)
            self.ranking_time += slowed(after, MAX_RANKING_STEP) - slowed(before, MAX_RANKING_STEP)

    def dump(self):
        state = self.now, self.memory_time, self.ranking_time, self.silence, self.times, self.delays
        return {"state": orjson.dumps(state)}

    def restore(self, sections):
        state = orjson.loads(sections["state"])
        self.now, self.memory_time, self.ranking_time, self.silence, self.times, self.delays = state
        if not self.delays.size() == self.times.size() <= CLOCK_POSTS:
            raise ValueError("the clock has the times of too many posts")
        self.is_settled = self.times.size() == CLOCK_POSTS


cdef double slowed(double silence, double max_step) except? -1:
    """How far a slower time advances during a silence of so many seconds."""
    return min(silence, max_step) + max(0.0, silence - <double> rules.LONG_SILENCE)
