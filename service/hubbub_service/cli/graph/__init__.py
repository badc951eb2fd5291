"""`hubbub graph`: one module for each algorithm."""
