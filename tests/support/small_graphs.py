"""Seeded graphs small enough for brute force, with the kinds of weight that trouble a search."""

import random
from itertools import combinations

import networkx as nx

from hubbub.graphs import Stop

# Two triangles that share node 3.
BOW_TIE = "u,v,weight\n1,2,4\n1,3,4\n2,3,4\n3,4,1\n3,5,1\n4,5,1\n"
WEIGHTS = (
    lambda rng: 1,
    lambda rng: rng.randint(0, 3),
    lambda rng: rng.random(),
    lambda rng: 0.9 + rng.random() / 1000,
    lambda rng: int(rng.paretovariate(0.8)),
    lambda rng: rng.random() * 1e-12,
)


def random_graph(seed, nodes):
    rng = random.Random(seed)
    graph = nx.empty_graph(nodes)
    chance, weight = rng.choice([0.12, 0.25, 0.5, 0.9]), WEIGHTS[seed % len(WEIGHTS)]
    pairs = [pair for pair in combinations(graph, 2) if rng.random() < chance]
    graph.add_weighted_edges_from((u, v, weight(rng)) for u, v in pairs)
    return graph


def weight_among(graph, nodes):
    return sum(graph[u][v].get("weight", 1) for u, v in combinations(nodes, 2) if graph.has_edge(u, v))


def clique(nodes, weight=1):
    return [(u, v, weight) for u, v in combinations(nodes, 2)]


def stopped():
    stop = Stop()
    stop.set()
    return stop
