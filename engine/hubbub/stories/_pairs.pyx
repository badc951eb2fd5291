# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The counts of pairs of entities: an open-addressed table, since nearly every post adds to it.

Nothing here depends on which slot a pair lies in, so a reloaded table behaves as the original.
"""

from libc.string cimport memcpy
from libcpp.algorithm cimport nth_element
from libcpp.utility cimport pair

from hubbub._prefetch cimport prefetch

# Set in the key of a pair that has not yet lived through an eviction.
cdef uint64_t YOUNG = 1ULL << 63
cdef size_t FEWEST_SLOTS = 1024

ctypedef pair[double, uint64_t] Strength


cdef class PairTable:
    def __cinit__(self):
        self.slots.resize(FEWEST_SLOTS)

    cdef Pair* slot_for(self, uint64_t key) noexcept nogil:
        cdef size_t mask = self.slots.size() - 1
        cdef size_t at = scrambled(key) & mask
        while self.slots[at].key != 0 and self.slots[at].key & ~YOUNG != key:
            at = (at + 1) & mask
        return &self.slots[at]

    cdef void expect(self, uint64_t key) noexcept nogil:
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
            self.refill(self.contents(), self.size + 1)
            slot = self.slot_for(key)
        slot.key = key | YOUNG
        self.size += 1
        return slot

    cdef vector[Pair] contents(self) except *:
        cdef vector[Pair] pairs
        cdef size_t at
        pairs.reserve(self.size)
        for at in range(self.slots.size()):
            if self.slots[at].key != 0:
                pairs.push_back(self.slots[at])
        return pairs

    cdef void refill(self, const vector[Pair]& pairs, size_t room) except *:
        cdef size_t at, slots = FEWEST_SLOTS
        while 2 * slots <= 3 * room:
            slots *= 2
        self.slots.assign(slots, Pair(0, 0, 0))
        with nogil:
            for at in range(pairs.size()):
                self.slot_for(pairs[at].key & ~YOUNG)[0] = pairs[at]
        self.size = pairs.size()

    cdef void rescale(self, double fast, double slow) noexcept:
        cdef size_t at
        for at in range(self.slots.size()):
            self.slots[at].fast *= fast
            self.slots[at].slow *= slow

    cdef void shrink_to(self, size_t size) except *:
        """Keep the strongest pairs. Half the room is first offered to the young, which may yet recur."""
        cdef vector[Pair] kept, pairs = self.contents()
        cdef vector[Strength] young, rest
        cdef Strength weakest_young = Strength(-1, 0), weakest = Strength(-1, 0)
        cdef Pair found
        for found in pairs:
            if found.key & YOUNG:
                young.push_back(strength(found))
        weakest_young = cutoff(young, size // 2)
        for found in pairs:
            if not (found.key & YOUNG and strength(found) >= weakest_young):
                rest.push_back(strength(found))
        weakest = cutoff(rest, size - min(young.size(), size // 2))
        for found in pairs:
            if strength(found) >= weakest or found.key & YOUNG and strength(found) >= weakest_young:
                found.key &= ~YOUNG
                kept.push_back(found)
        self.refill(kept, self.size)

    cdef void forget(self, const vector[char]& gone) except *:
        cdef vector[Pair] kept, pairs = self.contents()
        cdef Pair found
        for found in pairs:
            if not gone[first_of(found.key)] and not gone[second_of(found.key)]:
                kept.push_back(found)
        self.refill(kept, self.size)

    def dump(self):
        cdef vector[Pair] pairs = self.contents()
        return (<char*> pairs.data())[:pairs.size() * sizeof(Pair)]

    def restore(self, bytes data, int32_t entities):
        cdef vector[Pair] pairs = vector[Pair](len(data) // sizeof(Pair))
        cdef Pair found
        if pairs.size():
            memcpy(pairs.data(), <char*> data, pairs.size() * sizeof(Pair))
        for found in pairs:
            if not first_of(found.key) < second_of(found.key) < entities:
                raise ValueError("a pair names an unknown entity")
        self.refill(pairs, pairs.size())


cdef inline Strength strength(Pair found) noexcept nogil:
    return Strength(found.slow, scrambled(found.key & ~YOUNG))


cdef Strength cutoff(vector[Strength]& strengths, size_t keep) noexcept nogil:
    """The least of the `keep` greatest."""
    if strengths.size() <= keep:
        return Strength(-1, 0)
    cdef size_t place = strengths.size() - keep
    nth_element(strengths.begin(), strengths.begin() + place, strengths.end())
    return strengths[place]
