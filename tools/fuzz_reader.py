"""The fuzz target of tools/fuzz: any exception but InputError is a finding."""

import contextlib
import io
import sys

import atheris

with atheris.instrument_imports(include=["fastmc"]):
    import fastmc


def read(data: bytes) -> None:
    with contextlib.suppress(fastmc.InputError):
        formula = fastmc.read(io.BytesIO(data), ignore_weights=len(data) % 2 == 0)
        assert all(abs(x) <= formula.num_vars for x in formula._clauses + formula._xors)


if __name__ == "__main__":
    atheris.Setup(sys.argv, read)
    atheris.Fuzz()
