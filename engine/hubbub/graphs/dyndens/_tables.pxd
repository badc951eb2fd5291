from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector


cdef enum:
    NONE = -1


cdef struct Link:
    uint64_t key
    int next


cdef inline uint64_t scramble(uint64_t value) noexcept nogil:
    """The SplitMix64 finaliser. It is one-to-one, so equal results mean equal values."""
    value += 0x9E3779B97F4A7C15ULL
    value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9ULL
    value = (value ^ (value >> 27)) * 0x94D049BB133111EBULL
    return value ^ (value >> 31)


cdef class Slots:
    cdef vector[int] heads
    cdef vector[Link] links
    cdef vector[int] vacant
    cdef Py_ssize_t count

    cdef int first(self, uint64_t key) noexcept nogil
    cdef int following(self, int slot) noexcept nogil
    cdef int claim(self, uint64_t key) except -1 nogil
    cdef int release(self, int slot) except -1 nogil
    cdef int _double(self) except -1 nogil


cdef struct Place:
    int shelf
    int position


cdef class Shelves:
    cdef vector[vector[int]] shelves
    cdef vector[Place] places
    cdef int top

    cdef int put(self, int item, int64_t value) except -1 nogil
    cdef void drop(self, int item) noexcept nogil
    cdef size_t count(self, int64_t low, int64_t high) noexcept nogil
    cdef int gather(self, int64_t low, int64_t high, vector[int]& found) except -1 nogil
