"""What is known about a result's distance from the optimum."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Guarantee:
    """`optimal`: nothing scores higher. `up_to_k`: no connected set of at most `k` nodes does.

    Either may be wrong with probability `epsilon`. With `supernodes`, k counts merged nodes, which covers
    more sets. If `beta` is under 1 the merging was approximate, and sets that split one are not covered.
    """

    kind: Literal["optimal", "up_to_k", "none"]
    k: int | None = None
    epsilon: float = 0.0
    supernodes: bool = False
    beta: float = 1.0

    def __str__(self) -> str:
        if self.kind == "none":
            return "best found, with no proof"
        units = "supernodes" if self.supernodes else "nodes"
        if self.beta < 1:
            units += f" (approximate, beta {self.beta:g})"
        claim = "optimal" if self.kind == "optimal" else f"unbeaten by any set of up to {self.k} {units}"
        return f"{claim}, but for a chance of {self.epsilon:g}" if self.epsilon else claim


OPTIMAL = Guarantee("optimal")
UNPROVEN = Guarantee("none")
