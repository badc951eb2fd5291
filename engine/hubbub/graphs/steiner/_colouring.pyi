import numpy as np
from numpy.typing import NDArray

from hubbub.graphs.graph import Adjacency

def colourful_front(
    adjacency: Adjacency,
    gains: NDArray[np.float64],
    sizes: NDArray[np.float64],
    k: int,
    colourings: int,
    max_pieces: int,
    seed: int,
    stop: bytearray,
) -> tuple[list[list[int]], bool]:
    """The colourful connected sets that no other beats in both gain and size, and whether the search ended.

    A set's gain is that of its nodes, less the cost of its cheapest spanning tree. The sets come by rising
    gain. With at most k nodes, each gets its own colour. It gives up once a table holds `max_pieces` sets.
    """
