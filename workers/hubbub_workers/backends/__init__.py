"""The log and the store: two protocols, backed by SQLite (embedded) or by Kafka and Redis (a cluster)."""
