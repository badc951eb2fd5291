"""The life of a story: it starts from a dense subgraph, gains posts, splits, merges, fades and ends."""
