# A max-heap of small integers, ordered by an outside array of scores.

from libc.stdlib cimport free

from fastmc._model.vector cimport zeroed


cdef struct Heap:
    int* items  # from index 1
    int* places  # by item: its index, or 0
    double* scores
    int size


cdef inline int open_heap(Heap* heap, int slots) except -1:
    heap.items = <int*>zeroed(slots + 1, sizeof(int))
    heap.places = <int*>zeroed(slots, sizeof(int))
    heap.scores = <double*>zeroed(slots, sizeof(double))
    return 0


cdef inline void close_heap(Heap* heap) noexcept:
    free(heap.items)
    free(heap.places)
    free(heap.scores)


cdef inline void sift_up(Heap* heap, int item) noexcept:
    cdef int at = heap.places[item], parent
    while at > 1 and heap.scores[heap.items[at >> 1]] < heap.scores[item]:
        parent = heap.items[at >> 1]
        heap.items[at] = parent
        heap.places[parent] = at
        at >>= 1
    heap.items[at] = item
    heap.places[item] = at


cdef inline void sift_down(Heap* heap, int item) noexcept:
    cdef int at = heap.places[item], child
    while 2 * at <= heap.size:
        child = 2 * at
        if child < heap.size:
            child += heap.scores[heap.items[child + 1]] > heap.scores[heap.items[child]]
        if heap.scores[heap.items[child]] <= heap.scores[item]:
            break
        heap.items[at] = heap.items[child]
        heap.places[heap.items[at]] = at
        at = child
    heap.items[at] = item
    heap.places[item] = at


cdef inline void insert(Heap* heap, int item) noexcept:
    if not heap.places[item]:
        heap.size += 1
        heap.places[item] = heap.size
        sift_up(heap, item)


cdef inline int take_best(Heap* heap) noexcept:
    cdef int best = heap.items[1], last = heap.items[heap.size]
    assert heap.size and heap.places[best] == 1
    heap.size -= 1
    heap.places[last] = 1
    sift_down(heap, last)
    heap.places[best] = 0
    return best


cdef inline void empty(Heap* heap) noexcept:
    while heap.size:
        heap.places[heap.items[heap.size]] = 0
        heap.size -= 1
