"""The second stage: finds the entities of each post in the posts log, and writes the updates log."""
