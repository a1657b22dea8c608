"""Fills the wait for a turn that is running on another core with work that may not be needed."""

from __future__ import annotations

from collections.abc import Callable

from fastmc._engines.contract import Engine, Turn
from fastmc._parallel.limits import Limits


class _Needless(Exception):
    pass


def advance_meanwhile(
    engine: Engine,
    advance: Callable[[], Turn],
    is_last: Callable[[Turn], bool],
    work: Callable[[], None],
    limits: Limits,
) -> Turn:
    """The turn that `advance` gives, which is called as soon as `engine` would not wait.

    It is called from within `work`, so that the other core gets its next turn at once. If the turn
    `is_last`, the work is dropped where it stands.
    """
    turns: list[Turn] = []
    watcher = limits.watcher

    def watch() -> None:
        if watcher:
            watcher()
        if not engine.busy_cores:
            limits.watcher = watcher
            turns.append(advance())
            if is_last(turns[0]):
                raise _Needless

    limits.watcher = watch
    try:
        work()
    except _Needless:
        pass
    finally:
        limits.watcher = watcher
    return turns[0] if turns else advance()
