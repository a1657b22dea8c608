from array import array

from fastmc._model.hints import Checkpoint

def clauses_of_terms(
    terms: array[int], num_vars: int, checkpoint: Checkpoint
) -> tuple[array[int], int]: ...
