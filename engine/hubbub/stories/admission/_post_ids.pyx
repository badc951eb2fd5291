# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The ids of the latest posts, by serial number and the other way round."""

cimport cython
from cpython.list cimport PyList_GET_ITEM
from libc.stdint cimport int64_t, uint64_t

from hubbub._memory cimport prefetch
from hubbub.stories cimport _flat as flat


@cython.final
cdef class PostIds:
    cdef readonly list ring  # The index of a post is its serial modulo the cap.
    cdef flat.Flat serials
    cdef int64_t cap
    cdef readonly int64_t end

    def __init__(self, int64_t cap, list ring not None, int64_t end):
        """`end` is the serial of the next post."""
        cdef int64_t serial
        if cap < 1 or len(ring) != min(end, cap):
            raise ValueError("the recent posts and their ids differ in number")
        self.ring, self.cap, self.end = ring, cap, end
        for serial in range(end - len(ring), end):
            flat.put(self.serials, key_of(<str?> ring[serial % cap]), serial, 0)

    def __contains__(self, str post_id not None):
        return self.find(post_id) >= 0

    def __getitem__(self, int64_t serial):
        if not self.end - len(self.ring) <= serial < self.end:
            raise IndexError(f"post {serial} is not recent")
        return self.ring[serial % self.cap]

    cpdef int64_t find(self, str post_id) except -2:
        """Its serial, or -1."""
        cdef int64_t serial = flat.get(self.serials, key_of(post_id), self.end - len(self.ring))
        return serial if serial >= 0 and self.ring[serial % self.cap] == post_id else -1

    def append(self, str post_id not None):
        """Returns its serial."""
        if self.end < self.cap:
            self.ring.append(post_id)
        else:
            self.ring[self.end % self.cap] = post_id
            prefetch(PyList_GET_ITEM(self.ring, (self.end + 1) % self.cap))
        self.end += 1
        flat.put(self.serials, key_of(post_id), self.end - 1, self.end - len(self.ring))
        return self.end - 1


cdef inline uint64_t key_of(str post_id) except 0:
    return <uint64_t> hash(post_id) or 1
