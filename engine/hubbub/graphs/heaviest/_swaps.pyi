from hubbub.graphs._subgraphs import Members
from hubbub.graphs.graph import Adjacency
from hubbub.graphs.stop import Stop

class Swapper:
    def __init__(self, adjacency: Adjacency, stop: Stop) -> None: ...
    def improve(self, start: Members, k: int) -> tuple[float, Members]: ...
