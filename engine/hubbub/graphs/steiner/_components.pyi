import numpy as np
from numpy.typing import NDArray

def components(count: int, sources: NDArray[np.int32], targets: NDArray[np.int32]) -> NDArray[np.int32]:
    """Each node's component, numbered from 0 in order of first appearance."""
