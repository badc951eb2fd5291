cimport cython
from libc.stdint cimport int32_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from hubbub._memory cimport Huge


cdef struct Pair:
    uint64_t key  # 0 in an empty slot
    float fast
    float slow


ctypedef vector[Pair, Huge[Pair]] Pairs


cdef inline uint64_t pair_key(int32_t a, int32_t b) noexcept nogil:
    return (<uint64_t> a << 32 | <uint64_t> b) if a < b else (<uint64_t> b << 32 | <uint64_t> a)


cdef inline int32_t first_of(uint64_t key) noexcept nogil:
    return <int32_t> (key >> 32 & 0x7FFFFFFF)


cdef inline int32_t second_of(uint64_t key) noexcept nogil:
    return <int32_t> <uint32_t> key


@cython.final
cdef class PairTable:
    cdef Pairs slots
    cdef readonly size_t size

    cdef Pair* slot_for(self, uint64_t key) noexcept nogil
    cdef void prefetch_key(self, uint64_t key) noexcept nogil
    cdef Pair* find(self, uint64_t key) noexcept nogil
    cdef Pair* insert(self, uint64_t key) except NULL
    cdef void rehash(self, const Pairs& pairs, size_t room) except *
    cdef Pairs contents(self) except *
    cdef void rescale(self, double fast, double slow) noexcept
    cdef void shrink_to(self, size_t size) except *
    cdef void forget(self, const vector[char]& gone) except *
