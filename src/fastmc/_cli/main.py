"""Picks the command, and turns whatever stops it into a message and an exit status."""

from __future__ import annotations

import gc
import os
import sys

from fastmc._api.summary import describe
from fastmc._cli.streams import OutputError, complain, flush
from fastmc._model.errors import InputError, OptionError
from fastmc._parallel.signals import Stopped

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn


def main(arguments: list[str]) -> int:
    try:
        status = _dispatch(arguments)
        flush()
    except KeyboardInterrupt:
        return 130
    except Stopped as stop:
        return stop.exit_status
    except OutputError as error:
        if not isinstance(error.__cause__, BrokenPipeError):
            complain(f"error: {error}")
        return 1
    except Exception as error:
        complain(f"error: {describe(error)[1]}")
        return 2 if isinstance(error, (InputError, OptionError)) else 1
    return status


def _dispatch(arguments: list[str]) -> int:
    """Imports only the command that runs."""
    try:
        match arguments:
            case ["sample", *rest]:
                from fastmc._cli import sample

                return sample.main(rest)
            case ["marginals", *rest]:
                from fastmc._cli import marginals

                return marginals.main(rest)
            case ["models", *rest]:
                from fastmc._cli import models

                return models.main(rest)
            case ["compile", *rest]:
                from fastmc._cli import compile

                return compile.main(rest)
            case ["params", *rest]:
                from fastmc._cli import params

                return params.main(rest)
            case ["batch", *rest]:
                from fastmc._cli import batch

                return batch.main(rest)
            case ["report", *rest]:
                from fastmc._cli import report

                return report.main(rest)
        from fastmc._cli import count

        return count.main(arguments)
    except SystemExit:  # argparse, after --help or --version
        return 0


def run() -> NoReturn:
    gc.set_threshold(200_000)  # Imports make many objects and no garbage.
    # Output is flushed and workers are gone, so skip the interpreter's slow clean-up.
    os._exit(main(sys.argv[1:]))
