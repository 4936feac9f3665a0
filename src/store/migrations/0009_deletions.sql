-- Deleting an account or an app marks it. What hangs from it goes afterwards, in steps, and then the row itself.

ALTER TABLE accounts ADD COLUMN deleted BIGINT NOT NULL DEFAULT 0;
ALTER TABLE apps ADD COLUMN deleted BIGINT NOT NULL DEFAULT 0;
CREATE INDEX accounts_deleted ON accounts (id) WHERE deleted = 1;
CREATE INDEX apps_deleted ON apps (id) WHERE deleted = 1;

-- Without these, ending one thing reads everybody's rows.

CREATE INDEX authorization_codes_by_account ON authorization_codes (account_id, app_id);
CREATE INDEX authorization_codes_by_app ON authorization_codes (app_id);
CREATE INDEX authorization_codes_by_user ON authorization_codes (user_id);
CREATE INDEX device_codes_by_account ON device_codes (account_id, app_id);
CREATE INDEX device_codes_by_app ON device_codes (app_id);
CREATE INDEX device_codes_by_user ON device_codes (user_id);

-- And so does the clean-up, every minute.

CREATE INDEX authorization_codes_by_expiry ON authorization_codes (expires_at);
CREATE INDEX device_codes_by_expiry ON device_codes (expires_at);
CREATE INDEX revoked_tokens_by_expiry ON revoked_tokens (expires_at);
CREATE INDEX throttles_by_expiry ON throttles (expires_at);
