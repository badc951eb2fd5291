"""From the entities of posts to counts, edge weights and dense subgraphs."""
