from hubbub.graphs.graph import Adjacency
from hubbub.graphs.stop import Stop
from hubbub.graphs.subgraphs import Members

class Swapper:
    def __init__(self, adjacency: Adjacency, stop: Stop) -> None: ...
    def improve(self, start: Members, k: int) -> tuple[float, Members]: ...
