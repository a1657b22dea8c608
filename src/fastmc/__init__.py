"""A fast model counter and sampler. Everything public is named here or in `parameters`."""

from fastmc import _kernels  # noqa: F401  Every compiled module is imported through it.
from fastmc._model.errors import (
    Error,
    InputError,
    LimitError,
    MemoryLimitError,
    OptionError,
    TimeLimitError,
    WorkerError,
)
from fastmc._version import __version__

VERSION = __version__  # pyapproxmc's name for it

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc import parameters
    from fastmc._api.circuit import Circuit
    from fastmc._api.compiling import compile, load
    from fastmc._api.count import count
    from fastmc._api.counter import Counter
    from fastmc._api.probability import probability
    from fastmc._api.sample import sample
    from fastmc._api.z3_terms import from_z3
    from fastmc._dimacs.reader import read
    from fastmc._model.formula import Formula
    from fastmc._model.result import Progress, Result
else:
    # Loaded on first use, since start-up is most of a small count's time.
    _HOMES = {
        "Circuit": "_api.circuit",
        "Counter": "_api.counter",
        "Formula": "_model.formula",
        "Progress": "_model.result",
        "Result": "_model.result",
        "compile": "_api.compiling",
        "count": "_api.count",
        "from_z3": "_api.z3_terms",
        "load": "_api.compiling",
        "parameters": "parameters",
        "probability": "_api.probability",
        "read": "_dimacs.reader",
        "sample": "_api.sample",
    }

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'fastmc' has no attribute {name!r}")
        home = __import__(f"fastmc.{_HOMES[name]}", fromlist=["__name__"])
        globals()[name] = home if name == "parameters" else getattr(home, name)
        return globals()[name]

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
