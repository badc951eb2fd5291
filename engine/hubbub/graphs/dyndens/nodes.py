"""Numbers for nodes, reused so that a stream of ever new names takes bounded memory."""

from collections.abc import Hashable, Iterable
from typing import Any, Generic, TypeVar

Node = TypeVar("Node", bound=Hashable)


class NodeNumbers(Generic[Node]):
    def __init__(self) -> None:
        self.numbers: dict[Node, int] = {}
        self._nodes: dict[int, Node] = {}
        self._vacant: list[int] = []

    def claim(self, node: Node) -> int:
        number = self.numbers.get(node)
        if number is None:
            number = self._vacant.pop() if self._vacant else len(self.numbers)
            self.numbers[node], self._nodes[number] = number, node
        return number

    def release(self, number: int) -> None:
        del self.numbers[self._nodes.pop(number)]
        self._vacant.append(number)

    def nodes(self, numbers: Iterable[int]) -> tuple[Node, ...]:
        return tuple(sorted_if_possible([self._nodes[number] for number in numbers]))


def sorted_if_possible(items: list[Any], key: Any = None) -> list[Any]:
    """Nodes need only be hashable, so they may have no order."""
    try:
        return sorted(items, key=key)
    except TypeError:
        return items
