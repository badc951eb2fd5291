import numpy as np
from numpy.typing import NDArray

from hubbub.graphs.graph import Adjacency

def grow(
    adjacency: Adjacency,
    weights: NDArray[np.float64],
    kept: NDArray[np.int32],
    roots: NDArray[np.int32],
    horizon: int,
    greed: float,
    noise: float,
    salt: int,
    stop: bytearray,
) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.float64], int]:
    """A forest: its nodes, each one's parent (an earlier position, or -1) and edge cost, and the arcs read.

    The first tree joins the `kept` nodes. Each root that no tree has explored starts another. Every tree then
    takes in nodes of positive weight, nearest first, until it has `horizon` nodes. A node seems nearer by
    `greed` times its weight, and each step costlier by a random share of up to `noise`, drawn from `salt`.
    """
