from typing import Any

from fastmc._circuits.graph import Graph
from fastmc._model.hints import Checkpoint

def evaluate_cases(
    graph: Graph, weights: Any, counts: Any, gradients: Any, checkpoint: Checkpoint
) -> None: ...
