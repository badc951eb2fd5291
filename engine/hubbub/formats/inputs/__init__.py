"""Reads a whole input of posts: the code that files and data frames share."""
