cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from hubbub.graphs.dyndens._tables cimport Shelves, Slots
from hubbub.graphs.dyndens._weights cimport Weights


cdef enum:
    SIZES = 32  # room for any set, and the width of a bit mask over its members


cdef enum Standing:
    UNREPORTED  # dense, but not output-dense
    DISCONNECTED
    CONNECTED


cdef struct Entry:
    int64_t score
    short size  # 0 in a vacant slot
    char standing
    char too_dense


cdef inline bint holds(const int* members, int size, int node) noexcept nogil:
    cdef int i
    for i in range(size):
        if members[i] == node:
            return True
    return False


@cython.final
cdef class Index:
    cdef Weights weights
    cdef int max_size
    cdef vector[int64_t] dense
    cdef vector[int64_t] output
    cdef Slots slots
    cdef vector[Entry] entries
    cdef vector[int] members
    cdef vector[int] positions
    cdef vector[vector[int]] growable
    cdef vector[vector[int]] full
    cdef Shelves by_shortfall
    cdef Shelves stars
    cdef Py_ssize_t too_dense_counts[SIZES]
    cdef Py_ssize_t output_count
    cdef vector[int] journal

    cdef int reserve(self, size_t nodes) except -1 nogil
    cdef bint has(self, const int* members, int size) noexcept nogil
    cdef int add(self, const int* members, int size, int64_t score, char shape) except -2 nogil
    cdef int rescore(self, int slot, int64_t score, bint rewired) except -1 nogil
    cdef int evict(self, int slot) except -1 nogil
    cdef int regrade(self) except -1 nogil
    cdef Py_ssize_t gather_pair(self, int a, int b, vector[int]& found) except -1 nogil
    cdef bint _has(self, uint64_t key, const int* members, int size) noexcept nogil
    cdef int _enlist(self, int slot) except -1 nogil
    cdef int _vacate(self, int slot) except -1 nogil
    cdef int _mark_too_dense(self, int slot, bint too_dense) except -1 nogil
    cdef int _stand(self, int slot, char standing) except -1 nogil

    cdef inline vector[int]* _list(self, int node, int size) noexcept nogil:
        return &self.full[node] if size == self.max_size else &self.growable[node]
