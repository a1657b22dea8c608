"""A fast approximate model counter. Everything public is named here or in `parameters`."""

from fastmc import parameters
from fastmc._count import count
from fastmc._counter import Counter
from fastmc._dimacs.reader import read
from fastmc._errors import (
    Error,
    InputError,
    LimitError,
    MemoryLimitError,
    OptionError,
    TimeLimitError,
    WorkerError,
)
from fastmc._formula import Formula
from fastmc._result import Progress, Result
from fastmc._version import __version__

VERSION = __version__  # pyapproxmc's name for it

__all__ = [
    "VERSION",
    "Counter",
    "Error",
    "Formula",
    "InputError",
    "LimitError",
    "MemoryLimitError",
    "OptionError",
    "Progress",
    "Result",
    "TimeLimitError",
    "WorkerError",
    "__version__",
    "count",
    "parameters",
    "read",
]
