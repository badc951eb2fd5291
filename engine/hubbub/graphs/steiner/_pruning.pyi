import numpy as np
from numpy.typing import NDArray

def prune(
    weights: NDArray[np.float64], parents: NDArray[np.int32], costs: NDArray[np.float64], limit: int
) -> NDArray[np.int32]:
    """The positions, ascending, of the subtree of at most `limit` nodes with the most weight less cost.

    The forest is as `grow` returns it: tree after tree, parents before children. A limit that binds must be
    under 65,536.
    """
