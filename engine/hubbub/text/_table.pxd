# A hash table from digests to small numbers, at one word a slot, so that a look-up touches one cache line.
# A slot holds a digest's high bits and, in its low bits, the number plus one. Its size is a power of two.

from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from hubbub._memory cimport Huge

ctypedef vector[uint64_t, Huge[uint64_t]] Slots


cdef enum:
    VALUE_BITS = 20
    VALUE_MASK = (1 << 20) - 1


cdef inline void reserve(Slots& slots, size_t count) except *:
    """Empties the table. It must never be given more than `count` digests."""
    cdef size_t size = 2
    while 2 * size <= 3 * count:
        size *= 2
    slots.assign(size, 0)


cdef inline size_t home(const Slots& slots, uint64_t digest) noexcept:
    return (digest >> VALUE_BITS) & (slots.size() - 1)


cdef inline size_t place(const Slots& slots, uint64_t digest) noexcept:
    cdef size_t index = home(slots, digest)
    while slots[index] and (slots[index] ^ digest) >> VALUE_BITS:
        index = (index + 1) & (slots.size() - 1)
    return index


cdef inline int get(const Slots& slots, uint64_t digest) noexcept:
    """-1 if it is absent."""
    return <int>(slots[place(slots, digest)] & VALUE_MASK) - 1


cdef inline void put(Slots& slots, uint64_t digest, int value) noexcept:
    slots[place(slots, digest)] = digest >> VALUE_BITS << VALUE_BITS | <uint64_t>(value + 1)
