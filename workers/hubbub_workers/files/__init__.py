"""Reads posts, edge lists and tables from files as people save them."""

from hubbub_workers.files.edges import EdgeRow, read_edges, read_graph
from hubbub_workers.files.ordering import in_time_order
from hubbub_workers.files.posts import read_posts

__all__ = ["EdgeRow", "in_time_order", "read_edges", "read_graph", "read_posts"]
