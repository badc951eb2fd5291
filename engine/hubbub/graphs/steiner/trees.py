"""The prize-collecting Steiner tree, and the heaviest signed subgraph that reduces to it."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from hubbub.graphs.checks import stop_or_new
from hubbub.graphs.graph import Adjacency, Graph, GraphLike
from hubbub.graphs.steiner.colouring import ColourCoding
from hubbub.graphs.steiner.guarantee import OPTIMAL, UNPROVEN, Guarantee
from hubbub.graphs.steiner.local_search import Tree, TreeSearch, seeded
from hubbub.graphs.steiner.nodes import NodeValues, in_node_order, require, with_nodes
from hubbub.graphs.steiner.reshape import Floats, Indices, contracted, groups_joined_by, positions
from hubbub.graphs.stop import Stop

# Several short searches escape a poor first tree more often than one long one.
_SEARCHES = 4
_STEPS_PER_SEARCH = 4e6
_PASSES_PER_SEARCH = 2
_COLOURING_STEPS = 1e8


@dataclass(frozen=True)
class SteinerTree:
    """`net_worth` is the prizes of `nodes` less the costs of `edges`."""

    nodes: tuple[Hashable, ...]
    edges: tuple[tuple[Hashable, Hashable], ...]
    net_worth: float
    guarantee: Guarantee
    complete: bool


@dataclass(frozen=True)
class SignedSubgraph:
    """`weight` is the sum over `edges`: every positive edge among `nodes`, and others that join them up."""

    nodes: tuple[Hashable, ...]
    edges: tuple[tuple[Hashable, Hashable], ...]
    weight: float
    guarantee: Guarantee
    complete: bool


def steiner_tree(
    graph: GraphLike,
    prizes: NodeValues,
    *,
    k: int | None = None,
    epsilon: float = 0.01,
    seed: int = 0,
    stop: Stop | None = None,
) -> SteinerTree:
    """The tree whose prizes most exceed its edges' weights. A node with no prize given has 0.

    Colour coding checks the result against all trees of at most `k` nodes, missing a better one with
    probability `epsilon`. With no `k`, it takes the largest that is quick.
    """
    colouring, random, stop = ColourCoding(k, epsilon), seeded(seed), stop_or_new(stop)
    network = with_nodes(Graph.of(graph), prizes)
    values = in_node_order(network, prizes, "prize", default=0.0)
    require(network, values, values >= 0, "prize", "zero or more")
    if not len(values):
        return SteinerTree((), (), 0.0, OPTIMAL, complete=True)
    tree, guarantee = _best_tree(network, values, colouring, random, stop)
    nodes = tuple(network.nodes[node] for node in tree.nodes.tolist())
    edges = _named(network, tree.nodes[tree.parents[1:]], tree.nodes[1:])
    return SteinerTree(nodes, edges, tree.worth, guarantee, not stop.is_set())


def heaviest_signed_subgraph(
    graph: GraphLike, *, k: int | None = None, epsilon: float = 0.01, seed: int = 0, stop: Stop | None = None
) -> SignedSubgraph:
    """The connected set of edges with the greatest total weight, where weights may be negative.

    Each component of the edges of weight zero or more becomes a node, with their sum as its prize, and the
    negative edges become costs. The other arguments are `steiner_tree`'s, and `k` counts those components.
    """
    colouring, random, stop = ColourCoding(k, epsilon), seeded(seed), stop_or_new(stop)
    network = Graph.of(graph, signed=True)
    if not len(network.nodes):
        return SignedSubgraph((), (), 0.0, OPTIMAL, complete=True)
    free = network.weights >= 0
    groups = groups_joined_by(network, free)
    reduced, cheapest = contracted(replace(network, weights=-network.weights), groups)
    prizes = np.bincount(groups[network.sources], np.maximum(network.weights, 0), len(reduced.nodes))
    tree, guarantee = _best_tree(reduced, prizes.astype(np.float64), colouring, random, stop)

    parent = np.full(len(reduced.nodes), -1)
    parent[tree.nodes[1:]] = tree.nodes[tree.parents[1:]]
    in_tree = (parent[reduced.sources] == reduced.targets) | (parent[reduced.targets] == reduced.sources)
    inside = np.isin(groups, tree.nodes)
    edges = np.concatenate([positions(free & inside[network.sources]), cheapest[in_tree]])
    nodes = tuple(network.nodes[node] for node in positions(inside).tolist())
    named = _named(network, network.sources[edges], network.targets[edges])
    return SignedSubgraph(nodes, named, tree.worth, guarantee, not stop.is_set())


def _best_tree(
    graph: Graph, prizes: Floats, colouring: ColourCoding, random: np.random.Generator, stop: Stop
) -> tuple[Tree, Guarantee]:
    adjacency, count = Adjacency.of(graph), len(prizes)
    search = TreeSearch(adjacency, prizes, count, random, stop)
    steps = _STEPS_PER_SEARCH + _PASSES_PER_SEARCH * len(adjacency.neighbours)
    first = search.first_pass()
    best = max((search.improve(first, steps) for _ in range(_SEARCHES)), key=_worth)
    if best.worth >= prizes.sum():
        return best, OPTIMAL

    # ColCodeNW. A better tree of k nodes has a node with more than a k-th of this one's worth.
    small = colouring.search(
        graph,
        prizes,
        np.zeros(count),
        lambda k: k * prizes > best.worth,
        limit=count,
        budget=_COLOURING_STEPS,
        random=random,
        stop=stop,
    )
    # This search ignores `stop`: spanning a few nodes is quick, and stopping it would lose the set.
    spanner = TreeSearch(adjacency, prizes, count, random, Stop())
    candidate = max((spanner.span(nodes) for nodes in small.sets), key=_worth, default=best)
    tree = search.improve(candidate, steps) if candidate.worth > best.worth else best
    if not small.k:
        return tree, UNPROVEN
    if small.k == count:
        return tree, OPTIMAL
    return tree, Guarantee("up_to_k", small.k, small.epsilon)


def _worth(tree: Tree) -> float:
    return tree.worth


def _named(graph: Graph, sources: Indices, targets: Indices) -> tuple[tuple[Hashable, Hashable], ...]:
    return tuple(
        (graph.nodes[u], graph.nodes[v]) for u, v in zip(sources.tolist(), targets.tolist(), strict=True)
    )
