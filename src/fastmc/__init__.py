"""A fast model counter and sampler. Everything public is named here or in `parameters`."""

from fastmc import parameters
from fastmc._api.count import count
from fastmc._api.counter import Counter
from fastmc._api.sample import sample
from fastmc._dimacs.reader import read
from fastmc._model.errors import (
    Error,
    InputError,
    LimitError,
    MemoryLimitError,
    OptionError,
    TimeLimitError,
    WorkerError,
)
from fastmc._model.formula import Formula
from fastmc._model.result import Progress, Result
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
    "sample",
]
