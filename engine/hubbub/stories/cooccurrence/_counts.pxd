cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.vector cimport vector

from hubbub._memory cimport Huge
from hubbub.stories.cooccurrence._names cimport Found, Names
from hubbub.stories.cooccurrence._pairs cimport PairTable


cdef struct Tally:
    double fast
    double slow
    double prior
    int64_t seen  # The value of `mentions` when it was last mentioned.


@cython.final
cdef class Counts:
    cdef vector[Tally, Huge[Tally]] tallies
    cdef Tally posts
    cdef int64_t mentions
    cdef readonly Names names
    cdef readonly PairTable pairs
    cdef double fast_life, slow_life, prior_posts, prior_factor, max_usual_share
    cdef double landmark, now, fast_unit, slow_unit

    cdef int32_t intern(self, const Found& found) except -2
    cdef void prefetch_pairs(self, const vector[int32_t]& others, int32_t entity) noexcept
    cdef void add(self, const vector[int32_t]& entities, double weight, double at) except *
    cdef void rebase(self) noexcept
    cdef double earlier(self, double fast, double slow) noexcept nogil
    cpdef double usual_share(self, int32_t entity) noexcept
    cdef double rarity(self, int32_t entity) noexcept
    cdef vector[char] mask_of(self, entities) except *
