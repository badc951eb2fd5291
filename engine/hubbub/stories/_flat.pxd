# An open-addressed hash table from 64-bit keys to numbers. Nothing is erased. Instead a number below the
# caller's `min_value` counts as absent, and is dropped at the next rehash.
# The order of the slots differs from run to run, so no result may depend on it.

from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from hubbub._memory cimport Huge, prefetch


cdef struct Slot:
    uint64_t key  # 0 in an empty slot
    int64_t value


cdef struct Flat:
    vector[Slot, Huge[Slot]] slots
    size_t used
    uint64_t salt


cdef inline uint64_t scrambled(uint64_t value) noexcept nogil:
    value = (value ^ value >> 31) * 0xBF58476D1CE4E5B9ULL
    value = (value ^ value >> 29) * 0x94D049BB133111EBULL
    return value ^ value >> 32


cdef inline size_t first_slot(const Flat& table, uint64_t key) noexcept:
    return scrambled(key ^ table.salt) & (table.slots.size() - 1)


cdef inline void prefetch_key(const Flat& table, uint64_t key) noexcept:
    if table.used:
        prefetch(&table.slots[first_slot(table, key)])


cdef inline size_t slot_of(const Flat& table, uint64_t key) noexcept:
    cdef size_t at = first_slot(table, key)
    while table.slots[at].key != 0 and table.slots[at].key != key:
        at = (at + 1) & (table.slots.size() - 1)
    return at


cdef inline int64_t get(const Flat& table, uint64_t key, int64_t min_value) noexcept:
    """-1 if it has none."""
    if not key or not table.used:
        return -1
    cdef size_t at = slot_of(table, key)
    return table.slots[at].value if table.slots[at].key and table.slots[at].value >= min_value else -1


cdef inline void put(Flat& table, uint64_t key, int64_t value, int64_t min_value) except *:
    if not key:
        return
    if 3 * table.used >= 2 * table.slots.size():
        rehash(table, min_value)
    cdef size_t at = slot_of(table, key)
    table.used += table.slots[at].key == 0
    table.slots[at] = Slot(key, value)


cdef inline void rehash(Flat& table, int64_t min_value) except *:
    cdef vector[Slot, Huge[Slot]] kept
    cdef size_t at, size = 256
    for at in range(table.slots.size()):
        if table.slots[at].key and table.slots[at].value >= min_value:
            kept.push_back(table.slots[at])
    while size < 2 * kept.size() + 1:
        size *= 2
    table.slots.assign(size, Slot(0, 0))
    # Python's own hash differs from run to run, so no sender can prepare keys that crowd one slot.
    table.used, table.salt = kept.size(), <uint64_t> hash("salt")
    for at in range(kept.size()):
        table.slots[slot_of(table, kept[at].key)] = kept[at]
