"""A public call leaves nothing behind, also where its caller keeps the exception."""

from __future__ import annotations

import contextlib
import functools
import time
from collections.abc import Callable

from fastmc._model.errors import Error

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import ParamSpec, TypeVar

    P = ParamSpec("P")
    T = TypeVar("T")

# A quicker call cannot have touched much memory.
_RELEASE_AFTER_SECONDS = 0.05


def leaving_nothing(function: Callable[P, T]) -> Callable[P, T]:
    @functools.wraps(function)
    def call(*arguments: P.args, **options: P.kwargs) -> T:
        started = time.monotonic()
        try:
            return function(*arguments, **options)
        except BaseException as error:
            _drop_our_frames(error)
            raise
        finally:
            if time.monotonic() - started > _RELEASE_AFTER_SECONDS:
                from fastmc._parallel.heap import release_free_memory

                release_free_memory()

    return call


def _drop_our_frames(error: BaseException | None) -> None:
    """A traceback holds every local on its way, solvers and caches included."""
    while error is not None:
        step = error.__traceback__
        is_ours = False
        while step:
            if step.tb_frame.f_globals.get("__name__", "").startswith("fastmc."):
                is_ours = True
                with contextlib.suppress(RuntimeError):  # The caller's frame is still running.
                    step.tb_frame.clear()
            step = step.tb_next
        if is_ours and isinstance(error, (Error, KeyboardInterrupt, MemoryError)):
            error.__traceback__ = None  # Where these came up is of no interest.
        error = error.__context__
