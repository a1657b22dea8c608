"""Asks Linux to kill this process when its parent dies, even inside a call that holds the GIL."""

cdef extern from *:
    """
    #ifdef __linux__
    #include <signal.h>
    #include <sys/prctl.h>
    #define request_death_signal() prctl(PR_SET_PDEATHSIG, SIGKILL)
    #else
    #define request_death_signal() ((void)0)
    #endif
    """
    void request_death_signal()


def die_with_parent():
    request_death_signal()
