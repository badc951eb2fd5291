import numpy as np
from numpy.typing import NDArray

from hubbub.graphs.motifs.database import Database

class Enumerator:
    def __init__(self, database: Database, max_nodes: int, budget: int, seed: int) -> None: ...
    def occurrences(
        self, first_graph: int, enough: int
    ) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int32], NDArray[np.int32], NDArray[np.bool_]]:
        """The fields of a `Batch`, for whole graphs from `first_graph` on, until it holds `enough`."""
