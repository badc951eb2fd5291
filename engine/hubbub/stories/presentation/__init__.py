"""What readers get: headlines, typical posts, feed events and the graph snapshot."""
