cimport cython
from libcpp.vector cimport vector


@cython.final
cdef class Clock:
    cdef readonly double now, memory_time, ranking_time
    cdef readonly double slowness
    cdef readonly bint is_settled
    cdef double silence  # Stream time since the last post.
    cdef double max_slowness
    cdef double mean_gap, gaps  # Between posts, and how many that mean is of.
    cdef vector[double] times, delays  # The last posts' times, and how long after them each was received.
    cdef vector[double] in_order

    cdef void add_gap(self, double gap) noexcept
    cdef void update_slowness(self) noexcept
    cpdef advance(self, double time)
