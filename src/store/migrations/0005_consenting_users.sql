-- A grant, and each code that leads to one, names the user who consented. An app's own grant has none.

ALTER TABLE grants ADD COLUMN user_id TEXT REFERENCES users (id) ON DELETE CASCADE;
ALTER TABLE authorization_codes ADD COLUMN user_id TEXT REFERENCES users (id) ON DELETE CASCADE;
ALTER TABLE device_codes ADD COLUMN user_id TEXT REFERENCES users (id) ON DELETE CASCADE;

-- Each existing account had one user.

UPDATE grants SET user_id = (SELECT id FROM users WHERE own_account_id = grants.account_id)
WHERE expires_at IS NOT NULL;

UPDATE authorization_codes SET user_id = (SELECT id FROM users WHERE own_account_id = authorization_codes.account_id);

UPDATE device_codes SET user_id = (SELECT id FROM users WHERE own_account_id = device_codes.account_id);

CREATE INDEX grants_by_user ON grants (user_id);
