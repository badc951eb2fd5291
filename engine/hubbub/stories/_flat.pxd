# A flat hash table from 64-bit keys to numbers. Nothing is erased: a number below the caller's `least` stands
# for none, and is dropped when the table next fills. No result may depend on the order of the slots.

from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from hubbub._memory cimport Huge, prefetch
from hubbub.stories._pairs cimport scrambled


cdef struct Slot:
    uint64_t key  # 0 in an empty slot
    int64_t value


cdef struct Flat:
    vector[Slot, Huge[Slot]] slots
    size_t used
    uint64_t salt


cdef inline size_t home(const Flat& table, uint64_t key) noexcept:
    return scrambled(key ^ table.salt) & (table.slots.size() - 1)


cdef inline void expect(const Flat& table, uint64_t key) noexcept:
    if table.used:
        prefetch(&table.slots[home(table, key)])


cdef inline size_t slot_of(const Flat& table, uint64_t key) noexcept:
    cdef size_t at = home(table, key)
    while table.slots[at].key != 0 and table.slots[at].key != key:
        at = (at + 1) & (table.slots.size() - 1)
    return at


cdef inline int64_t get(const Flat& table, uint64_t key, int64_t least) noexcept:
    """-1 if it has none."""
    if not key or not table.used:
        return -1
    cdef size_t at = slot_of(table, key)
    return table.slots[at].value if table.slots[at].key and table.slots[at].value >= least else -1


cdef inline void put(Flat& table, uint64_t key, int64_t value, int64_t least) except *:
    if not key:
        return
    if 3 * table.used >= 2 * table.slots.size():
        renew(table, least)
    cdef size_t at = slot_of(table, key)
    table.used += table.slots[at].key == 0
    table.slots[at] = Slot(key, value)


cdef inline void renew(Flat& table, int64_t least) except *:
    cdef vector[Slot, Huge[Slot]] kept
    cdef size_t at, size = 256
    for at in range(table.slots.size()):
        if table.slots[at].key and table.slots[at].value >= least:
            kept.push_back(table.slots[at])
    while size < 2 * kept.size() + 1:
        size *= 2
    table.slots.assign(size, Slot(0, 0))
    # Python's own hash differs from run to run, so no sender can prepare keys that crowd one slot.
    table.used, table.salt = kept.size(), <uint64_t> hash("salt")
    for at in range(kept.size()):
        table.slots[slot_of(table, kept[at].key)] = kept[at]
