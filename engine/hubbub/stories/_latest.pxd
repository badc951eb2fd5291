# For each of many hashes, the latest post that had it. Nothing is erased: a post that has left the window is
# ignored, and dropped when the table next fills.

from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from hubbub._prefetch cimport prefetch
from hubbub.stories._pairs cimport scrambled


cdef struct Sighting:
    uint64_t key  # 0 in an empty slot
    int64_t serial


cdef struct Latest:
    vector[Sighting] slots
    size_t used


cdef inline void expect(const Latest& latest, uint64_t key) noexcept:
    if latest.used:
        prefetch(&latest.slots[scrambled(key) & (latest.slots.size() - 1)])


cdef inline size_t slot_of(const Latest& latest, uint64_t key) noexcept:
    cdef size_t mask = latest.slots.size() - 1
    cdef size_t at = scrambled(key) & mask
    while latest.slots[at].key != 0 and latest.slots[at].key != key:
        at = (at + 1) & mask
    return at


cdef inline int64_t last_seen(const Latest& latest, uint64_t key, int64_t start) noexcept:
    """-1 if no post from `start` on had it."""
    if not key or not latest.used:
        return -1
    cdef size_t at = slot_of(latest, key)
    return latest.slots[at].serial if latest.slots[at].key and latest.slots[at].serial >= start else -1


cdef inline void see(Latest& latest, uint64_t key, int64_t serial, int64_t start) except *:
    if not key:
        return
    if 3 * latest.used >= 2 * latest.slots.size():
        renew(latest, start)
    cdef size_t at = slot_of(latest, key)
    latest.used += latest.slots[at].key == 0
    latest.slots[at] = Sighting(key, serial)


cdef inline void renew(Latest& latest, int64_t start) except *:
    cdef vector[Sighting] kept
    cdef size_t at, size = 256
    for at in range(latest.slots.size()):
        if latest.slots[at].key and latest.slots[at].serial >= start:
            kept.push_back(latest.slots[at])
    while size < 2 * kept.size() + 1:
        size *= 2
    latest.slots.assign(size, Sighting(0, 0))
    latest.used = kept.size()
    for at in range(kept.size()):
        latest.slots[slot_of(latest, kept[at].key)] = kept[at]
