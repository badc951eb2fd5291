import numpy as np
from numpy.typing import NDArray

from hubbub.graphs.motifs.database import Database

MAX_NODES: int

class Catalogue:
    def __init__(self, database: Database) -> None: ...
    def __len__(self) -> int: ...
    def shape(self, number: int) -> tuple[list[int], list[tuple[int, int]]]:
        """A motif's label numbers, and its edges as places among them."""

    def identify(
        self, starts: NDArray[np.int64], edges: NDArray[np.int32], wanted: NDArray[np.int64]
    ) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
        """Each wanted occurrence's motif number, and its nodes in the motif's order, padded by -1."""
