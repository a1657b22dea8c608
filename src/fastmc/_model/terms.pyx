"""A DNF as clauses (Tseitin, 1968)."""

from cpython cimport array

from fastmc._model.vector cimport Vector, new_ints, pop, push, release, to_array


def clauses_of_terms(array.array terms, int num_vars, checkpoint):
    """The clauses, and the last of the new variables, each of which is true just if its term is.

    A term with both literals of a variable is left out.
    """
    cdef array.array work = new_ints(num_vars + 1)
    cdef int* seen = work.data.as_ints  # by variable: its literal in the term in hand
    cdef Vector clauses = Vector(NULL, 0, 0), outputs = Vector(NULL, 0, 0)
    cdef Vector term = Vector(NULL, 0, 0)
    cdef int last = num_vars, literal
    cdef bint is_false = False
    try:
        for literal in terms.data.as_ints[:len(terms)]:
            if literal:
                is_false |= seen[abs(literal)] == -literal
                if not seen[abs(literal)]:
                    seen[abs(literal)] = literal
                    push(&term, literal)
                continue
            if not term.size:  # The empty term always holds.
                return new_ints(0), num_vars
            if not is_false:
                last += term.size > 1
                push(&outputs, add_gate(&clauses, &term, last) if term.size > 1 else term.data[0])
            while term.size:
                seen[abs(pop(&term))] = 0
            is_false = False
            if not outputs.size & 0x3fff:
                checkpoint()
        for literal in outputs.data[:outputs.size]:
            push(&clauses, literal)
        push(&clauses, 0)
        return to_array(&clauses), last
    finally:
        release(&clauses)
        release(&outputs)
        release(&term)


cdef int add_gate(Vector* clauses, Vector* term, int output) except 0:
    cdef int literal
    for literal in term.data[:term.size]:
        push(clauses, -output)
        push(clauses, literal)
        push(clauses, 0)
    for literal in term.data[:term.size]:
        push(clauses, -literal)
    push(clauses, output)
    push(clauses, 0)
    return output
