from array import array
from collections.abc import Callable

def sparse_densities(
    width: int, capacity: float, rho: float, checkpoint: Callable[[], None]
) -> array[int]: ...
