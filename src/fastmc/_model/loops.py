"""Keeps a loop whose length the input decides within the limits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice

from fastmc._model.hints import Checkpoint

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    T = TypeVar("T")

_ITEMS = 1000  # between checkpoints


def watched(items: Iterable[T], checkpoint: Checkpoint) -> Iterator[T]:
    rest = iter(items)
    while run := list(islice(rest, _ITEMS)):
        yield from run
        checkpoint()


def no_limit() -> None:
    """The checkpoint of work that has none."""


class Relay:
    """A checkpoint that can be changed under the work that calls it."""

    def __init__(self, target: Checkpoint) -> None:
        self.target = target

    def __call__(self) -> None:
        self.target()
