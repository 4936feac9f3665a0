ALTER TABLE apps ADD COLUMN require_dpop BIGINT NOT NULL DEFAULT 0;

-- The thumbprint of the key without which a code or a refresh token is of no use.
ALTER TABLE authorization_codes ADD COLUMN dpop_key TEXT;
ALTER TABLE grants ADD COLUMN dpop_key TEXT;
