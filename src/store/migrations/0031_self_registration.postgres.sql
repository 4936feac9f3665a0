-- An app that registered itself has no account.
ALTER TABLE apps ALTER COLUMN account_id DROP NOT NULL;

-- These three are set only for such an app. `hosts` are those that it returns to, for showing beside its name.
ALTER TABLE apps ADD COLUMN hosts TEXT NOT NULL DEFAULT '';
ALTER TABLE apps ADD COLUMN is_used BIGINT NOT NULL DEFAULT 0;
ALTER TABLE apps ADD COLUMN expires_at BIGINT;
CREATE INDEX apps_by_expiry ON apps (is_used, expires_at) WHERE expires_at IS NOT NULL;
