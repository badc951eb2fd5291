# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The rate and the style of the whole stream, with which each story's are compared."""

cimport cython
from libc.math cimport exp

from hubbub.stories.admission._clock cimport Clock

import orjson

from hubbub.stories.admission import rules

cdef double FULL_STYLE_COPIES = rules.FULL_STYLE_COPIES


@cython.final
cdef class Traffic:
    """Sums over the recent posts, and the stream time that those took. All decay by ranking time."""

    cdef readonly double posts, weight, style_weight, conversational_weight
    cdef readonly double time  # The stream time up to which the sums have decayed.
    cdef double seconds, ranking_time

    def add(self, double weight, double conversational):
        self.posts += 1
        self.weight += weight
        self.style_weight += style_weight(weight)
        self.conversational_weight += style_weight(weight) * conversational

    def decay(self, Clock clock not None):
        cdef double kept = exp((self.ranking_time - clock.ranking_time) / <double> rules.RATE_LIFE)
        # Until the clock has settled, stream time may jump while ranking time stays at 0.
        cdef double passed = clock.now - self.time if clock.ranking_time else 0.0
        self.posts *= kept
        self.weight *= kept
        self.style_weight *= kept
        self.conversational_weight *= kept
        self.seconds = (self.seconds + passed) * kept
        self.time, self.ranking_time = clock.now, clock.ranking_time

    def hourly(self, double count):
        """A decayed count as a rate. It is over at least a minute, or the first rates would be huge."""
        return count * 3_600 / max(60.0, self.seconds)

    def dump(self):
        sums = self.posts, self.weight, self.style_weight, self.conversational_weight
        return {"state": orjson.dumps([*sums, self.seconds, self.time, self.ranking_time])}

    def restore(self, sections):
        *sums, self.seconds, self.time, self.ranking_time = orjson.loads(sections["state"])
        self.posts, self.weight, self.style_weight, self.conversational_weight = sums


cpdef double style_weight(double weight) noexcept:
    """How much a post of this weight counts in the mean style of its story, or of the stream.

    It falls quickly for later copies, so that a flood of them cannot make a real story look like a campaign.
    """
    return min(1.0, weight * FULL_STYLE_COPIES) ** 2
