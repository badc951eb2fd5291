cimport cython
from libc.stdint cimport int32_t, uint64_t
from libcpp.vector cimport vector

from hubbub.stories.cooccurrence._counts cimport Counts
from hubbub.stories._flat cimport Flat
from hubbub.stories.cooccurrence._pairs cimport Pair


@cython.final
cdef class Weights:
    cdef Counts counts
    cdef Flat edges
    cdef size_t size, max_entities, max_pairs, max_edges
    cdef list sources, targets, weights  # The updates that have not been taken.
    cdef int measure
    cdef public double floor
    cdef double history_share, min_count, min_lift, half_count, min_weight, min_change

    cdef double measured(self, uint64_t key) noexcept
    cdef int32_t stored(self, uint64_t key) noexcept
    cdef void store(self, uint64_t key, int32_t weight) except *
    cdef void refresh(self, uint64_t key) except *
    cdef void revise(self, uint64_t key, int32_t stored) except *
    cdef void refresh_among(self, const vector[int32_t]& entities) except *
    cdef vector[uint64_t] sorted_keys(self) except *
