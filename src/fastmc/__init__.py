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

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._api.circuit import Circuit
    from fastmc._api.compiling import compile, load
    from fastmc._api.probability import probability
    from fastmc._api.z3_terms import from_z3
else:
    # Loaded on first use, so that a plain count does not pay for them.
    _HOMES = {
        "Circuit": "circuit",
        "compile": "compiling",
        "load": "compiling",
        "from_z3": "z3_terms",
    }

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'fastmc' has no attribute {name!r}")
        return getattr(__import__(f"fastmc._api.{_HOMES.get(name, name)}", fromlist=[name]), name)

    def __dir__():
        return sorted({*globals(), *__all__})


__all__ = [
    "VERSION",
    "Circuit",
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
    "compile",
    "count",
    "from_z3",
    "load",
    "parameters",
    "probability",
    "read",
    "sample",
]
