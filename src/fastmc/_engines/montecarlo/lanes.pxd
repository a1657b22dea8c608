from libc.stdint cimport uint64_t


cdef extern from "fastmc/_engines/montecarlo/lanes.h":
    ctypedef struct Kernels:
        const char* name
        long (*draw)(uint64_t*, uint64_t*, const uint64_t*, int) noexcept
        long (*test)(uint64_t*, const int*, const int*, uint64_t*, int*) noexcept

    int list_kernels(Kernels*)


cdef Kernels kernels_for(str instruction_set)
