"""The one importer of pycryptosat, in any release from 5.14.3 on."""

from __future__ import annotations

from fastmc._model.errors import Error
from fastmc._model.hints import Any


def new_backend(options: dict[str, str]) -> Any:
    try:
        import pycryptosat
    except ImportError as error:
        raise Error(
            f"the SAT solver pycryptosat cannot be loaded ({error}). Uninstalling pyganak, "
            "pyapproxmc or pyunigen does that, as their wheels hold its file too. To repair it: "
            "pip install --force-reinstall --no-deps --prefer-binary pycryptosat"
        ) from None
    if hasattr(pycryptosat.Solver, "set_option"):
        return pycryptosat.Solver(options=options)
    return pycryptosat.Solver()  # Options came with 5.17. They change only the speed.
