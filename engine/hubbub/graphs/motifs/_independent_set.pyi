import numpy as np
from numpy.typing import NDArray

def choose(
    graph_starts: NDArray[np.int64],
    starts: NDArray[np.int64],
    edges: NDArray[np.int32],
    multiplicities: NDArray[np.int64],
    weighted: bool,
    stop_flag: bytearray,
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The occurrences chosen, in order of choice, and how many copies of each."""
