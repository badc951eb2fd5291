# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Two containers of small integers that the graph and the index share. Neither allocates per item."""

from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

cdef enum:
    BUCKETS_PER_SLOT = 4  # at least; most look-ups are for what is absent, and end at an empty bucket
    SHELF_BITS = 5  # 32 shelves for each doubling, so a shelf's values lie within 3% of each other


cdef class Slots:
    """A chained hash table that gives each key it takes a reusable slot number. Keys may repeat."""

    def __cinit__(self):
        self.heads.assign(16, NONE)

    cdef int first(self, uint64_t key) noexcept nogil:
        cdef int slot = self.heads[key & (self.heads.size() - 1)]
        while slot != NONE and self.links[slot].key != key:
            slot = self.links[slot].next
        return slot

    cdef int following(self, int slot) noexcept nogil:
        """The next slot with the same key."""
        cdef uint64_t key = self.links[slot].key
        slot = self.links[slot].next
        while slot != NONE and self.links[slot].key != key:
            slot = self.links[slot].next
        return slot

    cdef int claim(self, uint64_t key) except -1 nogil:
        cdef int slot
        if self.vacant.empty():
            if BUCKETS_PER_SLOT * self.links.size() >= self.heads.size():
                self._double()
            slot = self.links.size()
            self.links.push_back(Link(key, NONE))
        else:
            slot = self.vacant.back()
            self.vacant.pop_back()
        cdef int* head = &self.heads[key & (self.heads.size() - 1)]
        self.links[slot] = Link(key, head[0])
        head[0] = slot
        self.count += 1
        return slot

    cdef int release(self, int slot) except -1 nogil:
        cdef int* pointer = &self.heads[self.links[slot].key & (self.heads.size() - 1)]
        while pointer[0] != slot:
            pointer = &self.links[pointer[0]].next
        pointer[0] = self.links[slot].next
        self.vacant.push_back(slot)
        self.count -= 1
        return 0

    cdef int _double(self) except -1 nogil:
        """Only called while no slot is vacant."""
        cdef size_t slot, bucket
        self.heads.assign(2 * self.heads.size(), NONE)
        for slot in range(self.links.size()):
            bucket = self.links[slot].key & (self.heads.size() - 1)
            self.links[slot].next = self.heads[bucket]
            self.heads[bucket] = slot
        return 0


cdef inline int shelf_of(int64_t value) noexcept nogil:
    """A rough logarithm: the exponent and leading bits of the value as a double."""
    cdef double real = max(value, 1)
    cdef uint64_t bits
    memcpy(&bits, &real, sizeof(bits))
    return (bits >> (52 - SHELF_BITS)) - (1023 << SHELF_BITS)


cdef class Shelves:
    """Items roughly sorted by a value: moved in constant time, and fetched by a range of values."""

    def __cinit__(self):
        self.shelves.resize(64 << SHELF_BITS)

    cdef int put(self, int item, int64_t value) except -1 nogil:
        cdef int shelf = shelf_of(value)
        if <size_t>item >= self.places.size():
            self.places.resize(item + 1, Place(NONE, 0))
        if self.places[item].shelf != shelf:
            self.drop(item)
            self.places[item] = Place(shelf, self.shelves[shelf].size())
            self.shelves[shelf].push_back(item)
            self.top = max(self.top, shelf)
        return 0

    cdef void drop(self, int item) noexcept nogil:
        if <size_t>item >= self.places.size() or self.places[item].shelf == NONE:
            return
        cdef Place place = self.places[item]
        cdef int last = self.shelves[place.shelf].back()
        self.shelves[place.shelf][place.position] = last
        self.shelves[place.shelf].pop_back()
        self.places[last].position = place.position
        self.places[item].shelf = NONE

    cdef size_t count(self, int64_t low, int64_t high) noexcept nogil:
        """How many items `gather` would find."""
        cdef size_t total = 0
        cdef int shelf
        for shelf in range(shelf_of(low), min(shelf_of(high), self.top) + 1):
            total += self.shelves[shelf].size()
        return total

    cdef int gather(self, int64_t low, int64_t high, vector[int]& found) except -1 nogil:
        """Finds every item with a value from low to high, and some that lie just outside."""
        cdef int shelf
        found.clear()
        for shelf in range(shelf_of(low), min(shelf_of(high), self.top) + 1):
            if not self.shelves[shelf].empty():
                found.insert(found.end(), self.shelves[shelf].begin(), self.shelves[shelf].end())
        return 0
