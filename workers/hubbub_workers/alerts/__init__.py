"""Watches: matching them against the list, and delivering their alerts."""
