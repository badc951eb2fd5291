from libc.stdint cimport uint64_t
from libcpp.vector cimport vector


cdef enum TokenKind:
    WORD
    NUMBER  # digits with at most two letters after each group: 2012, 3rd, 20h30
    RUN  # Japanese or Chinese, still to be cut into words
    HASHTAG
    MENTION
    CASHTAG
    LINK


cdef struct Token:
    TokenKind kind
    Py_ssize_t start
    Py_ssize_t end
    bint joined  # only spaces or a hyphen lie between it and the token before
    bint opens_sentence


cdef inline uint64_t mixed(uint64_t state, uint64_t value) noexcept:
    return (state ^ (state >> 31) ^ value) * 0x9E3779B97F4A7C15ULL


cdef uint64_t digest_span(str text, Py_ssize_t start, Py_ssize_t end) noexcept
cdef int scan(str text, vector[Token]& tokens) except -1
