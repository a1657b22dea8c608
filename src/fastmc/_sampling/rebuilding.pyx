"""Takes the trail's `Removed` entries back, for a whole batch of samples at once."""

from cpython cimport array
from libc.stdint cimport uint64_t

from fastmc._engines.circuit cimport ROW_WORDS


def needed_definitions(array.array definitions, bint are_xors, bytearray needed):
    """The offsets of the `needed` variables' definitions, last first. It marks what they read."""
    cdef const int* flat = definitions.data.as_ints
    cdef char* is_needed = needed
    cdef int at = 0, literal
    offsets = array.array("i")
    while at < len(definitions):
        if is_needed[flat[at]]:
            offsets.append(at)
            for literal in flat[at + 2 + are_xors:at + 2 + flat[at + 1]]:
                is_needed[abs(literal)] = True
        at += 2 + flat[at + 1]
    return offsets[::-1]


def rebuild(array.array definitions, array.array offsets, bint are_xors, bytearray rows, int lanes):
    cdef uint64_t* words = <uint64_t*><char*>rows
    cdef const int* definition
    cdef uint64_t value, all_false
    cdef int at, word, literal
    for at in offsets.data.as_ints[:len(offsets)]:
        definition = definitions.data.as_ints + at
        assert 0 < 8LL * ROW_WORDS * definition[0] < len(rows)
        for word in range((lanes + 63) // 64):
            value, all_false = -<uint64_t>definition[2] if are_xors else 0, ~0ULL
            for literal in definition[2 + are_xors:2 + definition[1]]:
                if are_xors:
                    value ^= words[<size_t>ROW_WORDS * literal + word]
                elif literal:
                    all_false &= (words[<size_t>ROW_WORDS * abs(literal) + word]
                                  ^ -<uint64_t>(literal > 0))
                else:
                    value, all_false = value | all_false, ~0ULL
            words[<size_t>ROW_WORDS * definition[0] + word] = value
