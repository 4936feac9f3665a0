-- A portal session has no user, so there is nobody whom a password or a passkey could be given to.

ALTER TABLE sessions ALTER COLUMN user_id DROP NOT NULL;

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
