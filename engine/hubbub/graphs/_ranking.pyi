from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from hubbub.graphs.graph import Adjacency, Graph
from hubbub.graphs.stop import Stop

def peel(
    adjacency: Adjacency,
    stop: Stop,
    earlier: Iterable[NDArray[np.int32]] = (),
    aversion: float = 0,
    head_start: NDArray[np.float64] | None = None,
) -> tuple[NDArray[np.int32], NDArray[np.float64]] | None: ...
def strengths(graph: Graph, edge_count: int) -> NDArray[np.float64]: ...
