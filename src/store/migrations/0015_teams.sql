-- An invitation has two links. One is shown to whoever invites; the other is only mailed, and so proves the address.

CREATE TABLE invitations (
    id TEXT PRIMARY KEY,
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    email TEXT NOT NULL,
    email_key TEXT NOT NULL,
    role TEXT NOT NULL,
    shown_hash TEXT NOT NULL UNIQUE,
    mailed_hash TEXT NOT NULL UNIQUE,
    -- NULL for the operator.
    invited_by TEXT REFERENCES users (id) ON DELETE CASCADE,
    expires_at BIGINT NOT NULL,
    UNIQUE (account_id, email_key)
);
CREATE INDEX invitations_by_inviter ON invitations (invited_by);
CREATE INDEX invitations_by_expiry ON invitations (expires_at);

-- A new address that waits for its link to be followed.

CREATE TABLE email_changes (
    user_id TEXT PRIMARY KEY REFERENCES users (id) ON DELETE CASCADE,
    hash TEXT NOT NULL UNIQUE,
    email TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX email_changes_by_expiry ON email_changes (expires_at);

-- The operator gave this user their address, so nobody can claim it from them.
ALTER TABLE users ADD COLUMN named_by_operator BIGINT NOT NULL DEFAULT 0;
UPDATE users SET named_by_operator = 1
WHERE own_account_id IN (SELECT account_id FROM security_events WHERE kind = 'account-created' AND actor_kind = 'operator');

-- The link was followed outside the user's own session, so perhaps by the address's real owner and not by them.
ALTER TABLE users ADD COLUMN confirmed_elsewhere BIGINT NOT NULL DEFAULT 0;

-- The address that its proven owner has claimed from this user, who can still sign in with it.
ALTER TABLE users ADD COLUMN former_email_key TEXT;
CREATE INDEX users_by_former_email ON users (former_email_key) WHERE former_email_key IS NOT NULL;

-- Who was shown a secret. It outlives the user, and each existing account had one.

ALTER TABLE api_keys ADD COLUMN shown_to TEXT;
ALTER TABLE api_keys ADD COLUMN shown_to_email TEXT;
ALTER TABLE apps ADD COLUMN shown_to TEXT;
ALTER TABLE apps ADD COLUMN shown_to_email TEXT;

UPDATE api_keys SET shown_to = users.id, shown_to_email = users.email
FROM users WHERE users.own_account_id = api_keys.account_id AND kind <> 'publishable';

UPDATE apps SET shown_to = users.id, shown_to_email = users.email
FROM users WHERE users.own_account_id = apps.account_id AND secret_hash IS NOT NULL;
