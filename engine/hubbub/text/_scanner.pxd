from libc.stdint cimport uint64_t
from libcpp.vector cimport vector


cdef enum TokenKind:
    WORD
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


cdef uint64_t digest_span(str text, Py_ssize_t start, Py_ssize_t end) noexcept
cdef int scan(str text, vector[Token]& tokens) except -1
