# The tables are far larger than the processor's caches, and most of their time goes on waiting for memory.


cdef extern from *:
    """
    #ifndef HUBBUB_MEMORY
    #define HUBBUB_MEMORY
    #include <cstdint>
    #include <memory>

    #if defined(__GNUC__)
    #define hubbub_prefetch(address) __builtin_prefetch(address)
    #else
    #define hubbub_prefetch(address)
    #endif

    #if defined(__linux__) && !defined(__SANITIZE_ADDRESS__)
    #include <sys/mman.h>
    template <class T> struct HubbubHuge {
        using value_type = T;
        static constexpr size_t PAGE = 1 << 21;
        static bool is_small(size_t count) { return count * sizeof(T) < PAGE / 2; }
        static size_t rounded(size_t size) { return (size + PAGE - 1) / PAGE * PAGE; }
        HubbubHuge() = default;
        template <class U> HubbubHuge(const HubbubHuge<U>&) {}
        bool operator==(const HubbubHuge&) const { return true; }
        bool operator!=(const HubbubHuge&) const { return false; }

        T* allocate(size_t count) {
            if (is_small(count)) return std::allocator<T>().allocate(count);
            const size_t size = rounded(count * sizeof(T));
            void* mapped = mmap(nullptr, size + PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
            if (mapped == MAP_FAILED) throw std::bad_alloc();
            // A huge page must start at a multiple of its size, so the ends are given back.
            char* start = (char*) rounded((uintptr_t) mapped);
            const size_t before = start - (char*) mapped;
            if (before) munmap(mapped, before);
            munmap(start + size, PAGE - before);
            madvise(start, size, MADV_HUGEPAGE);
            return (T*) start;
        }

        void deallocate(T* start, size_t count) {
            if (is_small(count)) std::allocator<T>().deallocate(start, count);
            else munmap(start, rounded(count * sizeof(T)));
        }
    };
    #else
    template <class T> using HubbubHuge = std::allocator<T>;
    #endif
    #endif
    """
    # Asks for memory that will soon be needed, so that several waits overlap.
    void prefetch "hubbub_prefetch"(const void* address) nogil

    # An allocator that puts a large vector on huge pages, where the system has them.
    cdef cppclass Huge "HubbubHuge"[T]:
        pass


cdef enum:
    CACHE_LINE = 64
