from array import array
from collections.abc import Callable
from typing import Final

def quote(word: bytes) -> str: ...

class Tokenizer:
    on_directive: Callable[[bytes], None] | None
    on_bound: Callable[[array[int], bytes], None] | None
    clauses: Final[array[int]]
    xors: Final[array[int]]
    line: Final[int]
    num_clauses: Final[int]
    num_xors: Final[int]
    open_line: Final[int]
    wraps: Final[int]
    first_wrap_line: Final[int]
    empty_place: Final[int]
    empty_line: Final[int]
    largest: Final[int]
    largest_line: Final[int]
    names: dict[int, bytes] | None
    def __init__(self, on_directive: Callable[[bytes], None] | None) -> None: ...
    def feed(self, lines: bytes) -> None: ...
    def count_constraint(self, largest: int) -> None: ...
    def close_clause(self) -> None: ...
