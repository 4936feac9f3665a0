ALTER TABLE apps ADD COLUMN require_par BIGINT NOT NULL DEFAULT 0;

-- An authorization request that an app sent ahead of the browser. It is sealed, as it may name a person.
CREATE TABLE pushed_requests (
    hash TEXT PRIMARY KEY,
    sealed TEXT NOT NULL,
    answered_by TEXT,
    expires_at BIGINT NOT NULL
);
CREATE INDEX pushed_requests_by_expiry ON pushed_requests (expires_at);
