-- A portal session has no user, so there is nobody whom a password or a passkey could be given to.
-- SQLite cannot alter a column, so the table is rebuilt.

CREATE TABLE new_sessions (
    hash TEXT PRIMARY KEY,
    user_id TEXT REFERENCES users (id) ON DELETE CASCADE,
    awaits_code BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    signed_in_at BIGINT NOT NULL DEFAULT 0,
    method TEXT NOT NULL DEFAULT 'password',
    account_id TEXT,
    proved_at BIGINT NOT NULL DEFAULT 0,
    proved_again BIGINT NOT NULL DEFAULT 0,
    passed_passkey BIGINT NOT NULL DEFAULT 0,
    opened_with TEXT,
    address TEXT NOT NULL DEFAULT '',
    browser TEXT NOT NULL DEFAULT ''
);
INSERT INTO new_sessions
SELECT hash, user_id, awaits_code, expires_at, signed_in_at, method, account_id, proved_at, proved_again,
    passed_passkey, opened_with, address, browser
FROM sessions;
DROP TABLE sessions;
ALTER TABLE new_sessions RENAME TO sessions;
CREATE INDEX sessions_by_user ON sessions (user_id);
CREATE INDEX sessions_by_expiry ON sessions (expires_at);

-- A link that the operator made, and then the session that it opened. `expires_at` is of whichever it is.
CREATE TABLE portal_visits (
    id TEXT PRIMARY KEY,
    link_hash TEXT NOT NULL UNIQUE,
    session_hash TEXT UNIQUE REFERENCES sessions (hash) ON DELETE CASCADE,
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    external_user TEXT NOT NULL,
    name TEXT NOT NULL,
    role TEXT NOT NULL,
    language TEXT,
    return_url TEXT,
    expires_at BIGINT NOT NULL
);
CREATE INDEX portal_visits_by_account ON portal_visits (account_id);
CREATE INDEX portal_visits_by_expiry ON portal_visits (expires_at);
