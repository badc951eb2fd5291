"""Output-dense sets by brute force, and random update streams to compare DynDens with it on."""

from fractions import Fraction
from itertools import combinations

SQUARED_NORMALISERS = {
    "avg_weight": lambda n: (n * (n - 1) // 2) ** 2,
    "sqrt": lambda n: n * (n - 1) ** 2,
    "avg_degree": lambda n: n**2,
}


def brute_force(weights, threshold, max_size, density="avg_weight", scale=1):
    """Sorted (nodes, connected, score) of each output-dense set with no isolated node."""
    edges = {pair: weight for pair, weight in weights.items() if weight}
    nodes = sorted({node for pair in edges for node in pair})
    found = []
    for size in range(2, max_size + 1):
        min_square = (Fraction(str(threshold)) * scale) ** 2 * SQUARED_NORMALISERS[density](size)
        for members in combinations(nodes, size):
            inside = [pair for pair in combinations(members, 2) if pair in edges]
            score = sum(edges[pair] for pair in inside)
            if score**2 * min_square.denominator < min_square.numerator:
                continue
            if len({node for pair in inside for node in pair}) == size:
                found.append((members, _is_connected(members, inside), score))
    return sorted(found)


def _is_connected(members, edges):
    reached = {members[0]}
    for _ in members:
        reached |= {node for pair in edges if reached.intersection(pair) for node in pair}
    return len(reached) == len(members)


def random_batch(rng, weights, nodes, heaviest, removals):
    """Applies a few changes to `weights`, repeats and removals among them, and returns them as columns."""
    batch = []
    for _ in range(rng.choice([1, 1, 1, 2, 8])):
        u, v = rng.sample(range(nodes), 2)
        pair = min(u, v), max(u, v)
        nudged = max(0, weights.get(pair, 0) + rng.randint(-2, 3))
        weights[pair] = 0 if rng.random() < removals else rng.choice([nudged, rng.randint(1, heaviest)])
        batch.append((u, v, weights[pair]))
    return columns(batch)


def columns(rows):
    return [[row[column] for row in rows] for column in range(3)]


def clique(nodes, weight):
    return columns([(u, v, weight) for u, v in combinations(nodes, 2)])
