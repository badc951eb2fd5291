cdef extern from *:
    """
    #if defined(__GNUC__)
    #define hubbub_prefetch(address) __builtin_prefetch(address)
    #else
    #define hubbub_prefetch(address)
    #endif
    """
    # The tables are far larger than the cache, so what a post will need is best asked for all at once.
    void prefetch "hubbub_prefetch"(const void* address) nogil
