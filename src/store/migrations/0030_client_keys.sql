-- Public keys, or the address of their set. An app that has them authenticates with nothing else.
ALTER TABLE apps ADD COLUMN public_keys TEXT;

CREATE TABLE spent_assertions (
    hash TEXT PRIMARY KEY,
    expires_at BIGINT NOT NULL
) /* sqlite: WITHOUT ROWID */;
CREATE INDEX spent_assertions_by_expiry ON spent_assertions (expires_at);
