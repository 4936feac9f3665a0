-- Who belongs to which account. Each existing user owns the account that they created.

CREATE TABLE memberships (
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    user_id TEXT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    role TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    PRIMARY KEY (account_id, user_id)
);
CREATE INDEX memberships_by_user ON memberships (user_id);

INSERT INTO memberships (account_id, user_id, role, created_at)
SELECT accounts.id, users.id, 'owner', accounts.created_at
FROM users JOIN accounts ON accounts.id = users.own_account_id;

-- An existing session began 14 days before its end, or 10 minutes if it awaits a code.
-- Whether it passed a second factor was not kept, so it is credited with the password alone.

ALTER TABLE sessions ADD COLUMN signed_in_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE sessions ADD COLUMN method TEXT NOT NULL DEFAULT 'password';

UPDATE sessions SET signed_in_at = expires_at - CASE WHEN awaits_code = 0 THEN 1209600000000 ELSE 600000000 END;
