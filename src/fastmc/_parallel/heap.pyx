"""Hands freed memory back to the system."""

cdef extern from *:
    """
    #ifdef __GLIBC__
    #include <malloc.h>
    #else
    #define malloc_trim(pad) 0
    #endif
    """
    int malloc_trim(size_t) nogil


def release_free_memory():
    """glibc keeps it otherwise, where it would count against the next call's limit."""
    with nogil:
        malloc_trim(0)
