"""Tells the C library how to keep the heap."""

cdef extern from *:
    """
    #ifdef __GLIBC__
    #include <malloc.h>
    #include <stdint.h>
    #include <sys/mman.h>
    #include <unistd.h>
    static void grow_by_huge_pages(int size) {
        mallopt(M_TOP_PAD, size);
        mallopt(M_MMAP_THRESHOLD, size / 4);
        char* start = (char*)((uintptr_t)sbrk(0) & -(uintptr_t)getpagesize());
        void* volatile block = malloc(size / 8);  /* It makes the heap grow. */
        madvise(start, (char*)sbrk(0) - start, MADV_HUGEPAGE);
        free(block);
    }
    #else
    #define malloc_trim(pad) 0
    #define grow_by_huge_pages(size)
    #endif
    """
    int malloc_trim(size_t) nogil
    void grow_by_huge_pages(int)


def use_huge_pages(int size):
    """For about the next `size` bytes of the heap, which then stay with the process.

    That spares the faults of small pages, which are a twentieth of a short count's time.
    """
    grow_by_huge_pages(size)


def release_free_memory():
    """glibc keeps it otherwise, where it would count against the next call's limit."""
    with nogil:
        malloc_trim(0)
