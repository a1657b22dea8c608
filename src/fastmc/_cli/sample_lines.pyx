"""Samples as text. A table has a byte, 0 or 1, for each variable of each sample."""

from cpython cimport array
from libc.string cimport memcpy

cdef enum:
    WORD = 16  # bytes that are copied for each variable: its digits, a space, and padding


def literal_lines(bytearray table, int samples, array.array variables):
    cdef Py_ssize_t width = len(variables), line = 2, i
    cdef bytearray spelled = bytearray(WORD * width), text
    cdef char* words = spelled
    cdef const char* value = table
    for i in range(width):
        line += 1 + spell(variables.data.as_ints[i], words + WORD * i)
    text = bytearray(samples * line + WORD)
    cdef char* start = text
    cdef char* end = start
    for _ in range(samples):
        for i in range(width):
            end[0] = c"-"
            end += 1 - value[i]
            memcpy(end, words + WORD * i, WORD)
            end += words[WORD * i + WORD - 1]
        memcpy(end, b"0\n", 2)
        end += 2
        value += width
    del text[end - start:]
    return text


def csv_lines(bytearray table, int samples):
    cdef bytearray text = bytearray(b",") * (2 * len(table) or samples)
    cdef Py_ssize_t line = len(text) // samples, i
    cdef char* characters = text
    cdef const char* values = table
    for i in range(len(table)):
        characters[2 * i] = c"0" + values[i]
    for i in range(1, samples + 1):
        characters[i * line - 1] = c"\n"
    return text


cdef inline int spell(int number, char* word) noexcept:
    """Write the digits and a space. The word's last byte gets their length, which is returned."""
    cdef int digits = 1, rest = number, i
    while rest := rest // 10:
        digits += 1
    for i in range(digits - 1, -1, -1):
        word[i], number = c"0" + number % 10, number // 10
    word[digits], word[WORD - 1] = c" ", digits + 1
    return digits + 1
