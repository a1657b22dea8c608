from fastmc._simplify.database cimport Database


cdef int subsume_with(Database db, int clause) except -1
