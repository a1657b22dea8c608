"""How the solver keeps its clauses and reasons."""

# A clause is its offset in the arena, where these fields stand before its literals.
cdef enum:
    SIZE = 0
    GLUE = 1  # 0 for a given clause
    STATE = 2  # the flags below
    CURSOR = 3  # where the search for a new watch goes on
    HEADER = 4

cdef enum:
    USED = 1
    VIVIFIED = 2
    DROPPED = 4

cdef enum:
    BY_XOR = 0x7fffffff  # the reason of a literal that the tableau implied
