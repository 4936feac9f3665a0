CREATE TABLE passkeys (
    id TEXT PRIMARY KEY,
    user_id TEXT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    -- Of the credential's own id, which can be too long for an index.
    credential_hash TEXT NOT NULL UNIQUE,
    -- The host that it was made for. It works at no other.
    host TEXT NOT NULL,
    name TEXT NOT NULL,
    -- Its public key and counter, as webauthn-rs writes them.
    credential TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    used_at BIGINT
);
CREATE INDEX passkeys_by_user ON passkeys (user_id);
