-- An app that registered itself has no account.
-- SQLite cannot alter a column, so the table is rebuilt.

CREATE TABLE new_apps (
    id TEXT PRIMARY KEY,
    account_id TEXT REFERENCES accounts (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    redirect_uris TEXT NOT NULL,
    secret_hash TEXT,
    secret_last_four TEXT NOT NULL,
    rotate_refresh BIGINT NOT NULL,
    allow_device BIGINT NOT NULL,
    made_by_operator BIGINT NOT NULL DEFAULT 0,
    own_grant_id TEXT,
    created_at BIGINT NOT NULL,
    deleted BIGINT NOT NULL DEFAULT 0,
    shown_to TEXT,
    shown_to_email TEXT,
    logout_uris TEXT NOT NULL DEFAULT '[]',
    old_secret_hash TEXT,
    old_secret_until BIGINT NOT NULL DEFAULT 0,
    require_par BIGINT NOT NULL DEFAULT 0,
    require_dpop BIGINT NOT NULL DEFAULT 0,
    public_keys TEXT
);
INSERT INTO new_apps
SELECT id, account_id, name, redirect_uris, secret_hash, secret_last_four, rotate_refresh, allow_device,
    made_by_operator, own_grant_id, created_at, deleted, shown_to, shown_to_email, logout_uris,
    old_secret_hash, old_secret_until, require_par, require_dpop, public_keys
FROM apps;
DROP TABLE apps;
ALTER TABLE new_apps RENAME TO apps;
CREATE INDEX apps_by_account ON apps (account_id);
CREATE INDEX apps_deleted ON apps (id) WHERE deleted = 1;

-- These three are set only for such an app. `hosts` are those that it returns to, for showing beside its name.
ALTER TABLE apps ADD COLUMN hosts TEXT NOT NULL DEFAULT '';
ALTER TABLE apps ADD COLUMN is_used BIGINT NOT NULL DEFAULT 0;
ALTER TABLE apps ADD COLUMN expires_at BIGINT;
CREATE INDEX apps_by_expiry ON apps (is_used, expires_at) WHERE expires_at IS NOT NULL;
