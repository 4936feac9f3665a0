-- A user outlives the account that they created, and may have no password.
-- SQLite cannot alter a column or a foreign key, so the table is rebuilt.

CREATE TABLE new_users (
    id TEXT PRIMARY KEY,
    own_account_id TEXT REFERENCES accounts (id) ON DELETE SET NULL,
    email TEXT NOT NULL UNIQUE,
    email_confirmed BIGINT NOT NULL,
    password_hash TEXT,
    sealed_totp_secret TEXT,
    totp_step BIGINT NOT NULL
);

INSERT INTO new_users (id, own_account_id, email, email_confirmed, password_hash, sealed_totp_secret, totp_step)
SELECT id, account_id, email, email_confirmed, password_hash, sealed_totp_secret, totp_step FROM users;

DROP TABLE users;
ALTER TABLE new_users RENAME TO users;
CREATE INDEX users_by_own_account ON users (own_account_id);
