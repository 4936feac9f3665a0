ALTER TABLE apps ADD COLUMN logout_uris TEXT NOT NULL DEFAULT '[]';

-- The secret before the last roll, for as long as its overlap runs.
ALTER TABLE apps ADD COLUMN old_secret_hash TEXT;
ALTER TABLE apps ADD COLUMN old_secret_until BIGINT NOT NULL DEFAULT 0;
