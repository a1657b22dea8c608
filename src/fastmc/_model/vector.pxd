# A growable vector of C ints. All-zero memory is an empty vector.

from cpython cimport array
from libc.stdlib cimport calloc, free, malloc, realloc
from libc.string cimport memcpy

cdef extern from *:
    """
    #include <stdint.h>
    #include <sys/mman.h>
    static inline void prefer_huge_pages(void* start, size_t size) {
    #ifdef MADV_HUGEPAGE
        uintptr_t offset = (uintptr_t)start & 4095;
        if (size >= 8 << 20) madvise((char*)start - offset, size + offset, MADV_HUGEPAGE);
    #endif
    }
    """
    # For a large table: small pages miss the address cache, and each costs a fault.
    void prefer_huge_pages(void* start, size_t size) nogil


cdef struct Vector:
    int* data
    int size
    int capacity  # odd just if `data` lies in a block that the vector does not own


cdef inline int* owned_data(const Vector* vector) noexcept:
    return NULL if vector.capacity & 1 else vector.data


cdef inline int* lend_room(Vector* vectors, Py_ssize_t count) except NULL:
    """Give new vectors room for as many items as their `size` says, and set that to 0.

    The caller must free the one block that it returns. An allocation for each vector would take
    longer than all the rest of a solver's set-up.
    """
    cdef size_t total = 1
    cdef Py_ssize_t i
    cdef int* block
    for i in range(count):
        total += vectors[i].size | 1
    if (block := <int*>malloc(total * sizeof(int))) == NULL:
        raise MemoryError()
    total = 0
    for i in range(count):
        vectors[i] = Vector(block + total, 0, vectors[i].size | 1)
        total += vectors[i].capacity
    return block


cdef inline int reserve(Vector* vector, long long needed) except -1:
    cdef long long capacity = max(needed, vector.capacity * 3LL // 2 + 4)
    cdef int* data
    if needed <= vector.capacity:
        return 0
    if needed > 0x7ffffffe:
        raise MemoryError()
    capacity = min(capacity + 1, 0x7fffffffLL) & ~1
    data = <int*>realloc(owned_data(vector), capacity * sizeof(int))
    if data == NULL:
        raise MemoryError()
    if vector.capacity & 1:
        memcpy(data, vector.data, vector.size * sizeof(int))
    vector.data = data
    vector.capacity = <int>capacity
    return 0


cdef inline int push(Vector* vector, int item) except -1:
    if vector.size == vector.capacity:
        reserve(vector, vector.size + 1LL)
    assert vector.size < vector.capacity
    vector.data[vector.size] = item
    vector.size += 1
    return 0


cdef inline int pop(Vector* vector) noexcept:
    assert vector.size
    vector.size -= 1
    return vector.data[vector.size]


cdef inline void release(Vector* vector) noexcept:
    free(owned_data(vector))
    vector.data = NULL
    vector.size = vector.capacity = 0


cdef inline void release_all(Vector* vectors, Py_ssize_t count) noexcept:
    cdef Py_ssize_t i
    if vectors != NULL:
        for i in range(count):
            free(owned_data(vectors + i))
        free(vectors)


cdef inline void* zeroed(size_t count, size_t item_size) except NULL:
    cdef void* memory = calloc(count + 1, item_size)
    if memory == NULL:
        raise MemoryError()
    return memory


cdef inline array.array new_ints(Py_ssize_t size):
    """An array('i') of zeros."""
    return array.array("i", (0,)) * size


cdef inline array.array to_array(Vector* vector):
    cdef array.array items = new_ints(vector.size)
    if vector.size:
        memcpy(items.data.as_ints, vector.data, vector.size * sizeof(int))
    return items
