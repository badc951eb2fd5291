"""Reads posts, edge lists and tables from files as people save them."""

from hubbub_workers.files.edges import EdgeRow, read_edges, read_graph
from hubbub_workers.files.ordering import in_time_order
from hubbub_workers.files.posts import read_posts
from hubbub_workers.files.tables import Row, Table, read_table

__all__ = ["EdgeRow", "Row", "Table", "in_time_order", "read_edges", "read_graph", "read_posts", "read_table"]
