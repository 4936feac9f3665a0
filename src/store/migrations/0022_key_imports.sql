-- Has its one row once any key was imported. Until then the door looks up only what is shaped like its own keys.
CREATE TABLE key_imports (
    id BIGINT PRIMARY KEY CHECK (id = 1)
);

-- The keys of deleted accounts, so that an old file does not bring them back.
CREATE TABLE deleted_keys (
    hash TEXT PRIMARY KEY
) /* sqlite: WITHOUT ROWID */;
