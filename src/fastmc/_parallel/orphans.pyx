"""Ends this process when its parent dies, even inside a call that holds the GIL."""

from libc.stdint cimport intptr_t
from posix.unistd cimport _exit, getppid, usleep

cdef extern from "<pythread.h>":
    # Python's own wrapper: pthread_create would tie the wheel to the builder's glibc.
    unsigned long PyThread_start_new_thread(void (*)(void*) noexcept nogil, void*)

cdef extern from *:
    """
    #ifdef __linux__
    #include <signal.h>
    #include <sys/prctl.h>
    #define request_death_signal() prctl(PR_SET_PDEATHSIG, SIGKILL)
    #else
    #define request_death_signal() (-1)
    #endif
    """
    int request_death_signal()


def die_with_parent(int parent_pid):
    """Linux can send a signal. Elsewhere a thread keeps watch."""
    if request_death_signal():
        watch_parent(parent_pid)
    if getppid() != parent_pid:
        _exit(1)


def watch_parent(int parent_pid):
    PyThread_start_new_thread(exit_once_orphaned, <void*><intptr_t>parent_pid)


cdef void exit_once_orphaned(void* parent_pid) noexcept nogil:
    while getppid() == <intptr_t>parent_pid:
        usleep(100000)
    _exit(1)
