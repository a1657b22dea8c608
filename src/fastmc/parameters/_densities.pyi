from array import array

from fastmc._model.hints import Checkpoint

def sparse_densities(
    width: int, capacity: float, rho: float, checkpoint: Checkpoint
) -> array[int]: ...
