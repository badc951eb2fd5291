"""The tables of a data folder. To change them, append to `MIGRATIONS`. That raises `VERSION`."""

NEW_EPOCH = "lower(hex(randomblob(8)))"

_VERSION_1 = f"""
CREATE TABLE epoch (value TEXT NOT NULL);
INSERT INTO epoch VALUES ({NEW_EPOCH});

-- `end` outlives trimmed records, so that no offset is used twice.
CREATE TABLE topics (topic TEXT PRIMARY KEY, first INTEGER NOT NULL, end INTEGER NOT NULL);
INSERT INTO topics VALUES ('posts', 0, 0), ('updates', 0, 0), ('dead-letters', 0, 0);
CREATE TABLE records (
    topic TEXT NOT NULL, offset INTEGER NOT NULL, time REAL NOT NULL, value BLOB NOT NULL,
    UNIQUE (topic, offset)
);
CREATE TRIGGER record_added AFTER INSERT ON records BEGIN
    UPDATE topics SET end = new.offset + 1 WHERE topic = new.topic;
END;
CREATE TRIGGER topic_trimmed AFTER UPDATE OF first ON topics BEGIN
    DELETE FROM records WHERE topic = new.topic AND offset < new.first;
END;

CREATE TABLE partitions (partition INTEGER PRIMARY KEY, token TEXT, expires REAL, position INTEGER);
CREATE TABLE checkpoints (id INTEGER PRIMARY KEY, partition INTEGER NOT NULL, value BLOB NOT NULL);

CREATE TABLE streams (stream TEXT PRIMARY KEY);
CREATE TABLE events (stream TEXT NOT NULL, seq INTEGER NOT NULL, value TEXT NOT NULL, UNIQUE (stream, seq));
CREATE TABLE documents (stream TEXT NOT NULL, name TEXT NOT NULL, value BLOB NOT NULL, UNIQUE (stream, name));

-- Stories, posts and tombstones. Writing one again gives it a new `turn`; the lowest turns are evicted.
CREATE TABLE entries (
    turn INTEGER PRIMARY KEY, stream TEXT NOT NULL, kind TEXT NOT NULL, id TEXT NOT NULL, value TEXT NOT NULL,
    UNIQUE (stream, kind, id)
);
CREATE INDEX entries_by_turn ON entries (stream, kind);
CREATE TABLE sizes (stream TEXT NOT NULL, kind TEXT NOT NULL, size INTEGER NOT NULL, UNIQUE (stream, kind));
CREATE TRIGGER entry_added AFTER INSERT ON entries BEGIN
    INSERT INTO sizes VALUES (new.stream, new.kind, 1)
        ON CONFLICT (stream, kind) DO UPDATE SET size = size + 1;
END;
CREATE TRIGGER entry_removed AFTER DELETE ON entries BEGIN
    UPDATE sizes SET size = size - 1 WHERE stream = old.stream AND kind = old.kind;
END;
"""
_VERSION_2 = """
INSERT INTO topics VALUES ('changes', 0, 0);
CREATE TABLE deleted_streams (stream TEXT PRIMARY KEY, time INTEGER NOT NULL);
CREATE TABLE tokens (id TEXT PRIMARY KEY, value BLOB NOT NULL);
"""

MIGRATIONS = (_VERSION_1, _VERSION_2)
VERSION = len(MIGRATIONS)
