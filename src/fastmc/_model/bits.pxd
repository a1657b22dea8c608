from libc.stdint cimport uint64_t


cdef extern from *:
    ctypedef unsigned long long uint128 "unsigned __int128"
    int popcount "__builtin_popcountll"(uint64_t) nogil
    int parity "__builtin_parityll"(uint64_t) nogil
    int lowest_bit "__builtin_ctzll"(uint64_t) nogil
    int leading_zeros "__builtin_clzll"(uint64_t) nogil
    void prefetch "__builtin_prefetch"(const void*) nogil
