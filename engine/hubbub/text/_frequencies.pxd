from libc.stdint cimport uint16_t, uint64_t
from libcpp.vector cimport vector

from hubbub.text._table cimport Slots


cdef struct Vote:
    uint16_t language
    uint16_t weight  # 0 ends a word's votes


cdef class Frequencies:
    cdef Slots rarities


cdef class Guesser:
    cdef list languages
    cdef vector[long] handicaps
    cdef object frequencies_of
    cdef Slots first_votes
    cdef vector[Vote] votes

    cdef str guess(self, const vector[uint64_t]& words)
    cdef long surprise(self, int language, const vector[uint64_t]& words) except -1
