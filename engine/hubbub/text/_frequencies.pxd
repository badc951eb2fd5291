from libc.stdint cimport uint64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector


cdef struct Vote:
    int language
    int weight


cdef class Frequencies:
    cdef vector[uint64_t] entries

    cdef int rarity(self, uint64_t digest) noexcept


cdef class Guesser:
    cdef list languages
    cdef object frequencies_of
    cdef unordered_map[uint64_t, vector[Vote]] votes
    cdef vector[int] tally

    cdef str guess(self, const vector[uint64_t]& words)
    cdef long surprise(self, int language, const vector[uint64_t]& words) except -1
