"""Brute force for the scan statistics and Steiner trees, written from the definitions alone."""

import math
from itertools import combinations
from statistics import NormalDist

import networkx as nx
import numpy as np


def random_graph(random, size, mean_degree=2.8):
    return nx.gnm_random_graph(size, round(size * mean_degree / 2), seed=random.randrange(1 << 30))


def connected_sets(graph, limit=None):
    layer = {frozenset([node]) for node in graph}
    for _ in range(limit or len(graph)):
        yield from layer
        layer = {
            nodes | {other}
            for nodes in layer
            for node in nodes
            for other in graph[node]
            if other not in nodes
        }


def random_values(random, graph, statistic):
    if statistic in COUNT_SCORES:
        baselines = {node: random.uniform(1, 9) for node in graph}
        values = {"counts": {node: round(baselines[node] * random.uniform(0, 2.2)) for node in graph}}
        values["baselines"] = baselines
        return values | (
            {"sigmas": {node: random.uniform(1, 3) for node in graph}} if statistic == "gaussian" else {}
        )
    return {"p": {node: random.choice([0.01, 0.05, 0.15, 0.3, 0.5, 0.7, random.random()]) for node in graph}}


def _x_log(x, y):
    return x * math.log(x / y) if x else 0


def _ordering_integral(x, alpha):
    points, weights = _QUADRATURE
    t = alpha + (x - alpha) * (points + 1) / 2
    return (x - alpha) / 2 * float(weights @ ((x - t) ** 2 / (t * (1 - t))))


_QUADRATURE = np.polynomial.legendre.leggauss(200)
# Of the set's size n, its share x of significant nodes, and the level a.
SHARE_SCORES = {
    "berk-jones": lambda n, x, a: n * (_x_log(x, a) + _x_log(1 - x, 1 - a)),
    "higher-criticism": lambda n, x, a: (n * x - n * a) / math.sqrt(n * a * (1 - a)),
    "kolmogorov-smirnov": lambda n, x, a: math.sqrt(n) * (x - a),
    "anderson-darling": lambda n, x, a: math.sqrt(n) * (x - a) / math.sqrt(x * (1 - x) or 0.5 / n),
    "stochastic-ordering": lambda n, x, a: n * _ordering_integral(x, a),
}
P_SCORES = {
    "fisher": lambda p: -sum(map(math.log, p)) / len(p),
    "truncated-fisher": lambda p: -sum(math.log(each) for each in p if each <= 0.15) / len(p),
    "stouffer": lambda p: sum(NormalDist().inv_cdf(1 - each) for each in p) / math.sqrt(len(p)),
}


def _kulldorff(c, b, n, values):
    all_c, all_b = sum(values["counts"].values()), sum(values["baselines"].values())
    if n == len(values["counts"]) or c / b <= all_c / all_b:
        return 0
    return _x_log(c, b) + _x_log(all_c - c, all_b - b) - _x_log(all_c, all_b)


COUNT_SCORES = {
    "positive-elevated-mean": lambda c, b, n, _: (c - b) / math.sqrt(n),
    "elevated-mean": lambda c, b, n, _: max(c - b, 0) ** 2 / n,
    "poisson": lambda c, b, n, _: _x_log(c, b) + b - c if c > b else 0,
    "kulldorff": _kulldorff,
    "gaussian": lambda c, b, n, _: max(c - b, 0) ** 2 / (2 * b),
}


def score(nodes, statistic, values):
    """With levels up to 0.15."""
    if statistic in COUNT_SCORES:
        counts, baselines, sigmas = values["counts"], values["baselines"], values.get("sigmas")
        scale = {node: baselines[node] / sigmas[node] ** 2 if sigmas else 1 for node in nodes}
        c, b = (sum(column[node] * scale[node] for node in nodes) for column in (counts, baselines))
        return max(0, COUNT_SCORES[statistic](c, b, len(nodes), values))
    p = [values["p"][node] for node in nodes]
    if statistic in P_SCORES:
        return max(0, P_SCORES[statistic](p))
    shares = {alpha: sum(each <= alpha for each in p) / len(p) for alpha in p if alpha <= 0.15}
    return max((SHARE_SCORES[statistic](len(p), x, a) for a, x in shares.items() if x > a), default=0)


def best_score(graph, statistic, values, limit=None):
    return max((score(nodes, statistic, values) for nodes in connected_sets(graph, limit)), default=0)


def best_net_worth(graph, prizes, limit=None):
    def net_worth(nodes):
        cost = nx.minimum_spanning_tree(graph.subgraph(nodes)).size("weight")
        return sum(prizes[node] for node in nodes) - cost

    # A set's prizes bound its worth, which spares most of the spanning trees.
    best = 0
    for nodes in connected_sets(graph, limit):
        if sum(prizes[node] for node in nodes) > best:
            best = max(best, net_worth(nodes))
    return best


def heaviest_connected_edges(graph):
    subsets = (edges for size in range(graph.size()) for edges in combinations(graph.edges, size + 1))
    weights = (
        sum(graph.edges[e]["weight"] for e in edges) for edges in subsets if nx.is_connected(nx.Graph(edges))
    )
    return max([0, *weights])
