-- The operator's API. An event may outlive its account, and neither an event nor a stored reply needs to have one.

ALTER TABLE security_events DROP CONSTRAINT security_events_account_id_fkey, ADD COLUMN feed_number BIGINT;
ALTER TABLE idempotent_replies ALTER COLUMN account_id DROP NOT NULL;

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
