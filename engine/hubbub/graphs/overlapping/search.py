"""Checks a request for overlapping subgraphs, runs the selection, and measures what it chose."""

import math
from collections.abc import Hashable, Iterable
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from hubbub.graphs.checks import at_least, stop_or_new, whole_number
from hubbub.graphs.graph import Adjacency, Graph, GraphLike
from hubbub.graphs.overlapping.results import OverlappingSubgraph, OverlappingSubgraphs, ProfilePoint
from hubbub.graphs.overlapping.selection import Selection, Shape
from hubbub.graphs.stop import Stop
from hubbub.graphs.subgraphs import Members, describe, heaviest_first
from hubbub_schemas.errors import InputError

_MAX_SUBGRAPHS = 1_000
_DEFAULT_BETA = 1.0
_PROFILE_BETAS = (0.01, 0.03, 0.1, 0.3, 1.0, 2.0)


def overlapping_subgraphs(
    graph: GraphLike,
    k: int,
    *,
    beta: float | None = None,
    lambda_: float | None = None,
    max_size: int | None = None,
    connected: bool = False,
    improve: bool = True,
    stop: Stop | None = None,
) -> OverlappingSubgraphs:
    """k different dense subgraphs; fewer if the graph runs out of them, and none if it has no edge.

    The higher `lambda_`, the less they overlap. `beta` gives it as a multiple of the density of the
    first subgraph found, and is 1 if neither is given. Each subgraph has at most `max_size` nodes
    and, if `connected`, is one piece with at least one edge. `improve=False` leaves out the local
    search. If `stop` is set, the subgraphs still missing are grown quickly around strong nodes.
    """
    _check(k, beta, lambda_, max_size)
    graph = heaviest_first(Graph.of(graph))
    if not len(graph.weights):
        return OverlappingSubgraphs((), lambda_ or 0.0, 0.0, 0.0, 0.0, complete=True)
    stop = stop_or_new(stop)
    adjacency = Adjacency.of(graph)
    shape = Shape(min(max_size or len(graph.nodes), len(graph.nodes)), connected)
    selection = Selection(graph, adjacency, k, shape, stop)
    selection.choose_first(thorough=improve)
    if lambda_ is None:
        lambda_ = (_DEFAULT_BETA if beta is None else beta) * selection.first_density
    if not math.isfinite(4.0 * lambda_ * k * (k + len(graph.nodes))):
        raise InputError(
            f"A lambda of {lambda_:g} is too large to compute with; give a smaller beta or lambda."
        )
    selection.choose_rest(lambda_)
    if improve:
        selection.improve(lambda_)
    return _measured(graph, adjacency, selection.sets, float(lambda_), complete=not stop.is_set())


def overlap_profile(
    graph: GraphLike,
    k: int,
    *,
    betas: Iterable[float] = _PROFILE_BETAS,
    max_size: int | None = None,
    connected: bool = False,
    improve: bool = True,
    stop: Stop | None = None,
) -> list[ProfilePoint]:
    """Density against overlap for each beta, to help choose one. If stopped, the points finished so far."""
    graph, betas = Graph.of(graph), tuple(betas)
    for beta in betas:
        _check(k, beta, None, max_size)
    points = []
    for beta in betas:
        result = overlapping_subgraphs(
            graph, k, beta=beta, max_size=max_size, connected=connected, improve=improve, stop=stop
        )
        if not (result.complete and result.subgraphs):
            break
        density = fmean(subgraph.density for subgraph in result.subgraphs)
        size = fmean(len(subgraph.nodes) for subgraph in result.subgraphs)
        points.append(ProfilePoint(beta, result.lambda_, density, size, result.overlap, result.coverage))
    return points


def overlap_reward(graph: GraphLike, subgraphs: Iterable[Iterable[Hashable]], lambda_: float) -> float:
    """The reward of any sets of nodes, to compare them with a search's result."""
    at_least("lambda", lambda_, 0)
    graph = Graph.of(graph)
    position = {node: index for index, node in enumerate(graph.nodes)}
    try:
        sets = [np.array(sorted({position[node] for node in nodes}), np.int32) for nodes in subgraphs]
    except KeyError as error:
        raise InputError(f"The graph has no node {error}; list only nodes of the graph.") from None
    if not all(map(len, sets)):
        raise InputError("An empty set has no density; leave it out.")
    return _measured(graph, Adjacency.of(graph), sets, lambda_, complete=True).reward if sets else 0.0


def _check(k: int, beta: float | None, lambda_: float | None, max_size: int | None) -> None:
    whole_number("k", k, 1, _MAX_SUBGRAPHS)
    if max_size is not None:
        whole_number("max_size", max_size, 2)
    if beta is not None and lambda_ is not None:
        raise InputError("Both beta and lambda are given; give one, since each sets the price of overlap.")
    for name, value in ("beta", beta), ("lambda", lambda_):
        if value is not None:
            at_least(name, value, 0)


def _subgraph(graph: Graph, adjacency: Adjacency, members: Members) -> OverlappingSubgraph:
    nodes, weight = describe(graph, adjacency, members)
    return OverlappingSubgraph(nodes, weight / len(nodes))


def _measured(
    graph: Graph, adjacency: Adjacency, sets: list[Members], lambda_: float, complete: bool
) -> OverlappingSubgraphs:
    subgraphs = sorted((_subgraph(graph, adjacency, members) for members in sets), key=lambda s: -s.density)
    counts = _shared_counts(sets, len(graph.nodes))
    first, second = np.triu_indices(len(sets), 1)
    shared, sizes = counts[first, second], counts.diagonal()
    similarity = shared**2 / (sizes[first] * sizes[second])
    # The paper's distance (Definition 4) drops from 1 to 0 between equal sets.
    distance = float((2 - similarity[similarity < 1]).sum())
    jaccard = shared / (sizes[first] + sizes[second] - shared)
    return OverlappingSubgraphs(
        tuple(subgraphs),
        lambda_,
        reward=math.fsum(subgraph.density for subgraph in subgraphs) + lambda_ * distance,
        coverage=len(np.unique(np.concatenate(sets))) / len(graph.nodes),
        overlap=float(jaccard.mean()) if len(sets) > 1 else 0.0,
        complete=complete,
    )


def _shared_counts(sets: list[Members], node_count: int) -> NDArray[np.float64]:
    """How many nodes each two sets have in common."""
    everyone = np.concatenate(sets)
    starts = np.cumsum([0] + [len(members) for members in sets[:-1]])
    counts = np.empty((len(sets), len(sets)))
    for row, members in enumerate(sets):
        inside = np.zeros(node_count, np.int32)
        inside[members] = 1
        counts[row] = np.add.reduceat(inside[everyone], starts)
    return counts
