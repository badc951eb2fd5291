cimport cython
from libc.stdint cimport int32_t, uint64_t
from libcpp.vector cimport vector

from hubbub.stories._counts cimport Counts
from hubbub.stories._flat cimport Flat
from hubbub.stories._pairs cimport Pair


@cython.final
cdef class Weights:
    cdef Counts counts
    cdef Flat edges
    cdef size_t size, most_entities, most_pairs, most_edges
    cdef list firsts, seconds, weights  # of the updates
    cdef int measure
    cdef public double floor
    cdef double least_count, least_lift, half_count, least_weight, least_change

    cdef double measured(self, uint64_t key) noexcept
    cdef int32_t published(self, uint64_t key) noexcept
    cdef void publish(self, uint64_t key, int32_t weight) except *
    cdef void refresh(self, uint64_t key) except *
    cdef void revise(self, uint64_t key, int32_t published) except *
    cdef void refresh_among(self, const vector[int32_t]& entities) except *
    cdef vector[uint64_t] sorted_keys(self) except *
