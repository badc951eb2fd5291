from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from hubbub.graphs.dyndens._index cimport SIZES, Entry, Index
from hubbub.graphs.dyndens._weights cimport Weights


cdef class Explorer:
    cdef Weights weights
    cdef Index index
    cdef Py_ssize_t max_sets
    cdef bint iteration_bound, max_explore, degree_prioritize
    cdef vector[int64_t] fertile
    cdef int64_t known[SIZES]
    cdef int light_end[SIZES]
    cdef bint overflowed
    cdef int64_t work
    cdef vector[int] pending, found, touched
    cdef size_t touched_count
    cdef vector[int64_t] pulls

    cdef int after_rise(self, int a, int b, int64_t old, int64_t new) except -1 nogil
    cdef int everywhere(self, const vector[int64_t]& known) except -1 nogil
    cdef void _find_light_sizes(self, int end, int other, int64_t weight) noexcept nogil
    cdef int _gather_cheap(self, int inside, int outside, int64_t old, int64_t new) except -1 nogil
    cdef int _cheap_explore(self, int inside, int outside) except -1 nogil
    cdef int _join_stars(self, int a, int b, int64_t old, int64_t new) except -1 nogil
    cdef int _explore_pending(self) except -1 nogil
    cdef int _add_neighbours(self, const int* members, Entry entry) except -1 nogil
    cdef int _add_edges(self, const int* members, int size, int64_t score) except -1 nogil
    cdef int64_t _sum_pulls(self, int member, int64_t least) except -1 nogil
    cdef int _add_edge(self, const int* members, int size, int64_t score, int u, int v,
                       int64_t weight, bint apart) except -1 nogil
    cdef int64_t _weakest_pull(self, int size, int64_t score) noexcept nogil
    cdef int _admit(self, const int* members, int size, int node, int64_t score, char shape) except -1 nogil
