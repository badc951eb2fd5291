# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The counts of pairs of entities: an open-addressed table, since nearly every post adds to it.

Nothing here depends on which slot a pair lies in, so a reloaded table behaves as the original.
"""

cimport cython
from libc.string cimport memcpy
from libcpp.algorithm cimport nth_element

from hubbub._memory cimport prefetch
from hubbub.stories._flat cimport scrambled

# This bit is set in the key of a pair that was added since the last eviction.
cdef uint64_t NEW = 1ULL << 63
cdef size_t MIN_SLOTS = 1024


@cython.final
cdef class PairTable:
    def __cinit__(self):
        self.slots.resize(MIN_SLOTS)

    cdef Pair* slot_for(self, uint64_t key) noexcept nogil:
        cdef size_t mask = self.slots.size() - 1
        cdef size_t at = scrambled(key) & mask
        while self.slots[at].key != 0 and self.slots[at].key & ~NEW != key:
            at = (at + 1) & mask
        return &self.slots[at]

    cdef void prefetch_key(self, uint64_t key) noexcept nogil:
        prefetch(&self.slots[scrambled(key) & (self.slots.size() - 1)])

    cdef Pair* find(self, uint64_t key) noexcept nogil:
        cdef Pair* slot = self.slot_for(key)
        return slot if slot.key != 0 else NULL

    cdef Pair* insert(self, uint64_t key) except NULL:
        """The pair's counts, made if missing. The pointer lasts until the next change to the table."""
        cdef Pair* slot = self.slot_for(key)
        if slot.key != 0:
            return slot
        if 3 * self.size >= 2 * self.slots.size():
            self.rehash(self.contents(), self.size + 1)
            slot = self.slot_for(key)
        slot.key = key | NEW
        self.size += 1
        return slot

    cdef Pairs contents(self) except *:
        cdef Pairs pairs
        cdef size_t at, count = 0
        with nogil:
            pairs.resize(self.size + 1)
            # This has no branch, since the processor would guess one wrong half of the time.
            for at in range(self.slots.size()):
                pairs[count] = self.slots[at]
                count += self.slots[at].key != 0
            pairs.pop_back()
        return pairs

    cdef void rehash(self, const Pairs& pairs, size_t room) except *:
        cdef size_t at, slots = MIN_SLOTS
        while 2 * slots <= 3 * room:
            slots *= 2
        with nogil:
            self.slots.assign(slots, Pair(0, 0, 0))
            for at in range(pairs.size()):
                self.slot_for(pairs[at].key & ~NEW)[0] = pairs[at]
        self.size = pairs.size()

    cdef void rescale(self, double fast, double slow) noexcept:
        cdef size_t at
        for at in range(self.slots.size()):
            self.slots[at].fast *= fast
            self.slots[at].slow *= slow

    cdef void shrink_to(self, size_t size) except *:
        """Keeps the pairs with the highest slow counts. Up to half of the room goes to new ones first."""
        cdef Pairs pairs = self.contents()
        cdef vector[uint64_t, Huge[uint64_t]] strengths, candidates
        cdef uint64_t weakest
        cdef size_t at, count = 0
        with nogil:
            strengths.resize(pairs.size())
            candidates.resize(pairs.size())
            for at in range(pairs.size()):
                strengths[at] = candidates[count] = strength(pairs[at])
                count += pairs[at].key >> 63
            weakest = cutoff(candidates.data(), count, size // 2)
            # The best of the new pairs get the top bit, which puts them above all others.
            for at in range(pairs.size()):
                strengths[at] |= pairs[at].key & <uint64_t> (strengths[at] >= weakest) << 63
            candidates = strengths
            weakest, count = cutoff(candidates.data(), candidates.size(), size), 0
            for at in range(pairs.size()):
                pairs[count] = Pair(pairs[at].key & ~NEW, pairs[at].fast, pairs[at].slow)
                count += strengths[at] >= weakest
        pairs.resize(count)
        self.rehash(pairs, self.size)

    cdef void forget(self, const vector[char]& gone) except *:
        cdef Pairs pairs = self.contents()
        cdef Pair found
        cdef size_t kept = 0
        with nogil:
            for found in pairs:
                pairs[kept] = found
                kept += not gone[first_of(found.key)] and not gone[second_of(found.key)]
        pairs.resize(kept)
        self.rehash(pairs, self.size)

    def dump(self):
        cdef Pairs pairs = self.contents()
        return (<char*> pairs.data())[:pairs.size() * sizeof(Pair)]

    def restore(self, bytes data, int32_t entities):
        cdef Pairs pairs
        cdef Pair found
        pairs.resize(len(data) // sizeof(Pair))
        if pairs.size():
            memcpy(pairs.data(), <char*> data, pairs.size() * sizeof(Pair))
        for found in pairs:
            if not first_of(found.key) < second_of(found.key) < entities:
                raise ValueError("a pair names an unknown entity")
        self.rehash(pairs, pairs.size())


cdef inline uint64_t strength(Pair found) noexcept nogil:
    """Sorts as the slow count does, with a hash to break ties. The top bit is left clear."""
    cdef uint32_t bits
    memcpy(&bits, &found.slow, sizeof(bits))
    return (<uint64_t> bits << 32 | scrambled(found.key & ~NEW) >> 32) & ~NEW


cdef uint64_t cutoff(uint64_t* strengths, size_t count, size_t keep) noexcept nogil:
    """The lowest strength among the `keep` highest."""
    if count <= keep:
        return 0
    nth_element(strengths, strengths + count - keep, strengths + count)
    return strengths[count - keep]
