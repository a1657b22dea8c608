from array import array
from collections.abc import Callable

class Cdcl:
    def __init__(self, num_vars: int, clauses: array[int], checkpoint: Callable[[], None]): ...
