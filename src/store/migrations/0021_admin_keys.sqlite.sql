-- The operator's API. An event may outlive its account, and neither an event nor a stored reply needs to have one.
-- SQLite cannot alter a column or a foreign key, so both tables are rebuilt.

CREATE TABLE new_security_events (
    id TEXT PRIMARY KEY,
    account_id TEXT NOT NULL,
    kind TEXT NOT NULL,
    detail TEXT NOT NULL,
    address TEXT,
    created_at BIGINT NOT NULL,
    actor_kind TEXT NOT NULL DEFAULT 'visitor',
    actor_id TEXT,
    actor_name TEXT,
    actor_role TEXT,
    feed_number BIGINT
);
INSERT INTO new_security_events
SELECT id, account_id, kind, detail, address, created_at, actor_kind, actor_id, actor_name, actor_role, NULL
FROM security_events;
DROP TABLE security_events;
ALTER TABLE new_security_events RENAME TO security_events;
CREATE INDEX security_events_by_account ON security_events (account_id, created_at, id);

CREATE TABLE new_idempotent_replies (
    hash TEXT PRIMARY KEY,
    account_id TEXT REFERENCES accounts (id) ON DELETE CASCADE,
    fingerprint TEXT NOT NULL,
    created BIGINT NOT NULL,
    sealed_body TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);
INSERT INTO new_idempotent_replies
SELECT hash, account_id, fingerprint, created, sealed_body, expires_at FROM idempotent_replies;
DROP TABLE idempotent_replies;
ALTER TABLE new_idempotent_replies RENAME TO idempotent_replies;
CREATE INDEX idempotent_replies_by_account ON idempotent_replies (account_id);
CREATE INDEX idempotent_replies_by_expiry ON idempotent_replies (expires_at);

CREATE TABLE admin_keys (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    hash TEXT NOT NULL UNIQUE,
    last_four TEXT NOT NULL,
    access TEXT NOT NULL,
    allowed_ips TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    revoked_at BIGINT
);

-- Events get their `feed_number` once they are committed and asked for, so that no later one gets a lower number.
CREATE TABLE event_counter (
    id BIGINT PRIMARY KEY CHECK (id = 1),
    latest BIGINT NOT NULL
);
CREATE INDEX security_events_unnumbered ON security_events (created_at, id) WHERE feed_number IS NULL;
CREATE UNIQUE INDEX security_events_by_number ON security_events (feed_number) WHERE feed_number IS NOT NULL;

-- A deleted account whose security log is still to be removed.
CREATE TABLE deleted_accounts (
    id TEXT PRIMARY KEY,
    external_id TEXT,
    log_kept_until BIGINT NOT NULL
);
CREATE INDEX deleted_accounts_by_expiry ON deleted_accounts (log_kept_until);
INSERT INTO deleted_accounts (id, log_kept_until) SELECT id, 0 FROM accounts WHERE deleted = 1;
