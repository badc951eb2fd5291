# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Stream time, which no single post can move, the two slowed clocks that follow it, and the stream's rate."""

cimport cython
from libc.math cimport exp
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from hubbub.stories import rules

cdef size_t VOTES = rules.VOTES
cdef double PACE_PER_POST = rules.PACE_PER_POST, HEARD_COPIES = rules.HEARD_COPIES


@cython.final
cdef class Clock:
    """`now` is the median of the last five posts' times, and once five have come it never goes back.

    `memory` ages the counts and `pace` the ranking. Between two posts they advance by no more than a few
    seconds, until the silence grows long: so a sparse stream is remembered and ranked by its posts, and a
    busy one by its minutes.
    """

    cdef readonly double now, memory, pace
    cdef readonly bint settled
    cdef double silence
    cdef vector[double] votes, lags, in_order

    @property
    def time(self):
        return None if self.votes.empty() else self.now

    @property
    def is_live(self):
        return 2 * sum([lag < rules.LIVE_SECONDS for lag in self.lags]) > self.lags.size()

    def vote(self, double time, double received):
        """A post arrives. Its `time` is not past its receipt."""
        if self.settled:
            self.votes.erase(self.votes.begin())
            self.lags.erase(self.lags.begin())
        self.votes.push_back(time)
        self.lags.push_back(received - time)
        self.in_order = self.votes
        sort(self.in_order.begin(), self.in_order.end())
        cdef double agreed = self.in_order[(self.votes.size() - 1) // 2]
        if not self.settled:
            self.now, self.settled = agreed, self.votes.size() == VOTES
        elif agreed > self.now:
            self.leap(agreed)
        self.silence = 0

    def idle(self, double elapsed, double now):
        if not self.votes.empty() and min(now, self.now + elapsed) > self.now:
            self.leap(min(now, self.now + elapsed))

    cpdef leap(self, double time):
        """Moves on to a later time."""
        cdef double step = time - self.now, before = self.silence
        self.now, self.silence = time, before + step
        if self.silence <= PACE_PER_POST:  # as nearly always in a busy stream
            self.memory += step
            self.pace += step
        else:
            self.memory += felt(self.silence, rules.MEMORY_PER_POST) - felt(before, rules.MEMORY_PER_POST)
            self.pace += felt(self.silence, PACE_PER_POST) - felt(before, PACE_PER_POST)

    def dump(self):
        return self.now, self.memory, self.pace, self.silence, self.votes, self.lags

    def restore(self, state):
        self.now, self.memory, self.pace, self.silence, self.votes, self.lags = state
        if not self.lags.size() == self.votes.size() <= VOTES:
            raise ValueError("the clock has too many votes")
        self.settled = self.votes.size() == VOTES


cdef double felt(double silence, double most) except? -1:
    return min(silence, most) + max(0.0, silence - <double> rules.PATIENCE)


@cython.final
cdef class Traffic:
    """The whole stream's recent posts and the stream time they took, both decaying by the pace clock."""

    cdef readonly double posts, weight, presence, candour, time
    cdef double seconds, pace

    def add(self, double weight, double candour):
        self.posts += 1
        self.weight += weight
        self.presence += presence(weight)
        self.candour += presence(weight) * candour

    def follow(self, Clock clock not None):
        cdef double kept = exp((self.pace - clock.pace) / <double> rules.RANK_LIFE)
        # Until the clock has settled it may jump, and its slowed clocks stand still.
        cdef double passed = clock.now - self.time if clock.pace else 0.0
        self.posts *= kept
        self.weight *= kept
        self.presence *= kept
        self.candour *= kept
        self.seconds = (self.seconds + passed) * kept
        self.time, self.pace = clock.now, clock.pace

    def hourly(self, double count):
        """A decayed count as a rate. In its first minute a stream has no rate to speak of."""
        return count * 3_600 / max(60.0, self.seconds)

    def dump(self):
        return self.posts, self.weight, self.presence, self.candour, self.seconds, self.time, self.pace

    def restore(self, state):
        self.posts, self.weight, self.presence, self.candour, self.seconds, self.time, self.pace = state


cpdef double presence(double weight) noexcept:
    """A post's say in the mean candour of its story. A flood of repeats must not discredit a real one."""
    return min(1.0, weight * HEARD_COPIES) ** 2
