-- Tokens that were replaced move to a table of their own, with no foreign key. There can be millions for one grant, and a
-- cascade through them stalled its revocation. No row is added to it any more, and each expires within 90 days.

CREATE TABLE replaced_refresh_tokens (
    hash TEXT PRIMARY KEY,
    grant_id TEXT NOT NULL,
    generation BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);
INSERT INTO replaced_refresh_tokens (hash, grant_id, generation, expires_at)
SELECT hash, grant_id, generation, expires_at FROM refresh_tokens WHERE expires_at IS NOT NULL ORDER BY hash;
CREATE INDEX replaced_refresh_tokens_by_expiry ON replaced_refresh_tokens (expires_at);

-- Each grant's current token. `family` is the hash of the bytes that rotation keeps, once it has rotated.

CREATE TABLE new_refresh_tokens (
    grant_id TEXT PRIMARY KEY REFERENCES grants (id) ON DELETE CASCADE,
    hash TEXT NOT NULL UNIQUE,
    generation BIGINT NOT NULL,
    family TEXT
);
INSERT INTO new_refresh_tokens (grant_id, hash, generation)
SELECT grant_id, hash, generation FROM refresh_tokens WHERE expires_at IS NULL;

DROP TABLE refresh_tokens;
ALTER TABLE new_refresh_tokens RENAME TO refresh_tokens;
CREATE INDEX refresh_tokens_by_family ON refresh_tokens (family) WHERE family IS NOT NULL;
