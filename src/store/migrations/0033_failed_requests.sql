-- The request log. `key` is a key's id or an app's. There is no foreign key, so that a deleted account fails no flush.

CREATE TABLE failed_requests (
    id TEXT PRIMARY KEY,
    account_id TEXT NOT NULL,
    by_stranger BIGINT NOT NULL,
    key TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    method TEXT NOT NULL,
    path TEXT NOT NULL,
    status BIGINT NOT NULL,
    code TEXT NOT NULL,
    reason TEXT,
    scope TEXT,
    address TEXT NOT NULL
);
CREATE INDEX failed_requests_by_account ON failed_requests (account_id, by_stranger, created_at, id);
CREATE INDEX failed_requests_by_age ON failed_requests (created_at);
