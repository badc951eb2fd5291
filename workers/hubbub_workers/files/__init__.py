"""Reads posts, edge lists and tables from files as people save them."""

from hubbub_workers.files.edges import EdgeRow, read_edges, read_graph
from hubbub_workers.files.tables import Row, Table, read_table

__all__ = ["EdgeRow", "Row", "Table", "read_edges", "read_graph", "read_table"]
