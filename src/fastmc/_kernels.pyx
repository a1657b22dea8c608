"""The one shared library that holds every compiled module, and the finder that imports from it.

Start-up is most of a small count's time. Opening one library, and going straight to each source
file, saves an eighth of it. The build lists the compiled modules in KERNELS.
"""

import sys
from _frozen_importlib import ModuleSpec
from _frozen_importlib_external import ExtensionFileLoader, PathFinder, SourceFileLoader

from posix.unistd cimport R_OK, access

cdef extern from *:
    const char* KERNELS

cdef frozenset compiled = frozenset(KERNELS.decode().split(","))


cdef class Finder:
    def find_spec(self, str name, folders, target=None):
        if name in compiled:
            loader = ExtensionFileLoader(name, __file__)
        elif name.startswith("fastmc.") and (source := source_of(name, folders)):
            loader = SourceFileLoader(name, source)
        else:
            return None
        spec = ModuleSpec(name, loader, origin=loader.path)
        spec.has_location = True
        return spec


cdef str source_of(str name, folders):
    """None for a package, and for whatever else Python's own finder must look for."""
    for folder in folders or ():
        source = f"{folder}/{name.rpartition('.')[2]}.py"
        if access(source.encode(sys.getfilesystemencoding(), "surrogateescape"), R_OK) == 0:
            return source
    return None


# After any hook that a program has put first, such as a debugger's.
sys.meta_path.insert(
    sys.meta_path.index(PathFinder) if PathFinder in sys.meta_path else 0, Finder()
)
