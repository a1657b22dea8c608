"""The fuzz target of tools/fuzz: any exception but InputError is a finding."""

import contextlib
import io
import sys

import atheris

with atheris.instrument_imports(include=["fastmc"]):
    import fastmc._dimacs.reader  # The package loads it only on first use.


def read(data: bytes) -> None:
    with contextlib.suppress(fastmc.InputError):
        formula = fastmc.read(io.BytesIO(data), ignore_weights=len(data) % 2 == 0)
        literals = [*formula._clauses, *formula._xors, *(formula._terms or ())]
        literals += [variable for each in formula._linear for variable in each.variables]
        assert all(abs(x) <= formula.num_vars for x in literals)


if __name__ == "__main__":
    atheris.Setup(sys.argv, read)
    atheris.Fuzz()
