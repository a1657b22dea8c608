"""Runs an exact method for a share of a turn, which may change as its prediction does."""

from __future__ import annotations

from collections.abc import Callable

from fastmc._model.hints import Any


def run_share(method: Any, share: Callable[[], float], steps: int) -> Any:
    """The count, or None. It raises MemoryError if the method has outgrown its memory."""
    count, given = None, 0.0
    while count is None and (left := share() * steps - given) > 0:
        more = int(min(max(given / 2, steps / 16), left)) + 1
        count, given = method.advance(more), given + more
    return count
