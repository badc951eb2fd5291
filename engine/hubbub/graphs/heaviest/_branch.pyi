from collections.abc import Sequence

from hubbub.graphs.graph import Graph
from hubbub.graphs.stop import Stop
from hubbub.graphs.subgraphs import Members

def branch_and_bound(
    graph: Graph,
    k: int,
    incumbent: tuple[float, Members],
    ceilings: Sequence[float],
    limits: tuple[float, float, float],
    stop: Stop,
) -> tuple[tuple[float, Members], float]: ...
