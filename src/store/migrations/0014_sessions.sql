-- The account that the person chose to work in. It gives no access by itself.
ALTER TABLE sessions ADD COLUMN account_id TEXT;

-- When the person last showed who they are, and whether that was after signing in.
ALTER TABLE sessions ADD COLUMN proved_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE sessions ADD COLUMN proved_again BIGINT NOT NULL DEFAULT 0;
ALTER TABLE sessions ADD COLUMN passed_passkey BIGINT NOT NULL DEFAULT 0;

-- The passkey or the linked provider that opened it, and with which it ends.
ALTER TABLE sessions ADD COLUMN opened_with TEXT;

-- For the list of sessions.
ALTER TABLE sessions ADD COLUMN address TEXT NOT NULL DEFAULT '';
ALTER TABLE sessions ADD COLUMN browser TEXT NOT NULL DEFAULT '';

ALTER TABLE accounts ADD COLUMN requires_second_factor BIGINT NOT NULL DEFAULT 0;
