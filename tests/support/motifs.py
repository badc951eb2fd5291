"""Labelled multigraphs, as rows (source, target, source_label, target_label, multiplicity)."""


def rows_of(edges, labels=None):
    return [(u, v, labels[u] if labels else "a", labels[v] if labels else "a", 1) for u, v in edges]


def random_rows(random, nodes, edges, labels="ab", multiplicities=(1,)):
    """Up to `edges` distinct edges, self-loops among them."""
    label = random.choices(labels, k=nodes)
    pairs = dict.fromkeys((random.randrange(nodes), random.randrange(nodes)) for _ in range(edges))
    return [(u, v, label[u], label[v], random.choice(multiplicities)) for u, v in pairs]
