"""What the stages share in using the logs: stream names, record sizes, dead letters and the backlog."""
