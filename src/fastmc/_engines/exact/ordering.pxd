from fastmc._simplify.database cimport Database


cdef int rank_variables(
    Database db, const int* variables, int size, float* ranks, long long budget
) except -1
