cimport cython
from libc.stdint cimport int16_t, int32_t, int64_t, uint32_t, uint64_t
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from hubbub._memory cimport Huge
from hubbub.stories.cooccurrence._counts cimport Counts
from hubbub.stories._flat cimport Flat
from hubbub.stories.cooccurrence._names cimport Found
from hubbub.stories.cooccurrence._weights cimport Weights


cdef struct Record:
    double time
    double memory_time
    double ranking_time
    double conversational
    uint64_t author  # 0 if unknown
    uint64_t fingerprint
    uint64_t wording  # the fingerprint of the first of its near copies
    int64_t first_mention
    int64_t story  # 0 if none
    float weight  # 0 if it never counted, or was taken back
    float by_author  # how many recent posts its author has, this one included
    float by_wording  # the same for its wording
    int16_t size
    int16_t attached  # how many of its entities, the last ones, are not from its own text


cdef struct Mention:
    int64_t post
    int32_t entity  # -1 once forgotten
    uint32_t back  # how far back the entity's previous mention lies; 0 if none


@cython.final
cdef class Window:
    cdef Counts counts
    cdef Weights weights
    cdef vector[Record, Huge[Record]] records
    cdef vector[Mention, Huge[Mention]] mentions
    cdef readonly int64_t start, end
    cdef int64_t cap, first_mention
    # The serial and the mention at which the vectors begin. What leaves the window is erased in batches.
    cdef int64_t record_base, mention_base
    cdef vector[int64_t, Huge[int64_t]] latest_mention
    cdef Flat by_author, by_fingerprint, by_wording
    cdef vector[Found] found
    cdef vector[int32_t] scratch, whole
    cdef vector[int64_t] candidates
    cdef vector[pair[double, int32_t]] by_count
    cdef double author_life, copy_life, copy_overlap
    cdef int copy_entities, long_copy_entities

    cdef Record* record(self, int64_t serial) except NULL
    cdef void entities_into(self, const Record* record, vector[int32_t]& entities) except *
    cdef int64_t latest(self, int32_t entity) noexcept
    cdef int64_t previous(self, int64_t mention) noexcept
    cdef int64_t post_of(self, int64_t mention) noexcept
    cdef int shared_by_copies(self, int size) noexcept
    cdef uint64_t wording_for(self, uint64_t fingerprint) except? 0
    cdef int shared_in_order(self, int64_t mention, size_t first_few) noexcept
    cdef void find_posts(
        self, entities, int at_least, double since, size_t limit, vector[int64_t]& serials
    ) except *
    cdef void append(self, Record record, vector[int32_t]& entities) except *
