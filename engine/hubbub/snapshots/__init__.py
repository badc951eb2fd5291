"""Runs the graph library on a stream's stored entity graph. Each module is one kind of snapshot."""
