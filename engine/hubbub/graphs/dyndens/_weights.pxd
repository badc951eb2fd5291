from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from hubbub.graphs.dyndens._tables cimport Shelves, Slots


cdef struct Neighbour:
    int node
    int edge
    int64_t weight


cdef struct Edge:
    int u  # less than v
    int v
    int at_u  # its position among u's neighbours
    int at_v
    int64_t weight  # 0 in a vacant slot


cdef struct Summary:
    int64_t heaviest  # at least the node's largest weight; it may lag behind when weights fall
    uint64_t sketch  # a bit for each neighbour, so nodes with no bit in common have no neighbour in common


cdef class Weights:
    cdef Slots slots
    cdef Shelves by_weight
    cdef vector[Edge] edges
    cdef vector[vector[Neighbour]] neighbours
    cdef vector[Summary] summaries
    cdef vector[int] reads

    cdef int reserve(self, size_t nodes) except -1 nogil
    cdef int64_t get(self, int u, int v) noexcept nogil
    cdef int put(self, int u, int v, int64_t weight) except -1 nogil
    cdef int64_t pull(self, int node, const int* members, int size) noexcept nogil
    cdef int64_t score(self, const int* members, int size) noexcept nogil
    cdef int64_t max_pull(self, const int* members, int size) noexcept nogil
    cdef bint is_connected(self, const int* members, int size) noexcept nogil
    cdef bint is_sorted(self, int node) noexcept nogil
    cdef void _place(self, int node, int position) noexcept nogil
    cdef void _unlist(self, int node, int position) noexcept nogil
