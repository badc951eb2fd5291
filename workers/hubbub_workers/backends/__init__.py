"""The log and the store: two protocols, kept by SQLite in one process and by Kafka and Redis in a cluster."""
